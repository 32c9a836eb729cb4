#pragma once

namespace fastcal::cli {

/// The whole `fastcal` command. Returns its exit status, throws nothing, and leaves signal handlers as it found them.
int run(int argc, const char* const* argv);

}  // namespace fastcal::cli

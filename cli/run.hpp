#pragma once

namespace fastcal::cli {

/// The whole `fastcal` command. Returns its exit status, throws nothing, and leaves signal handlers as it found them.
/// `python` is the interpreter that runs it, if one does.
int run(int argc, const char* const* argv, const char* python = "");

}  // namespace fastcal::cli

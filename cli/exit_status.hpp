#pragma once

#include "commands.hpp"
#include "write/verdicts.hpp"

namespace fastcal::cli {

/// Success only when there are estimates and each may be used.
inline ExitStatus exit_status(const Result& result) {
  return io::first_unusable(result) == nullptr && !result.sensors.empty() ? kSuccess : kNoEstimate;
}

}  // namespace fastcal::cli

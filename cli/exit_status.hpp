#pragma once

#include <algorithm>

#include "commands.hpp"
#include "model/codes.hpp"
#include "write/verdicts.hpp"

namespace fastcal::cli {

/// The URDF that was asked for is missing, whatever the data gave.
inline bool lacks_urdf(const Result& result) {
  return std::any_of(result.diagnostics.begin(), result.diagnostics.end(),
                     [](const Diagnostic& one) { return one.code == to_string(Code::xacro_not_written); });
}

/// Success only when there are estimates and each may be used.
inline ExitStatus exit_status(const Result& result) {
  if (lacks_urdf(result)) return kBadInput;
  return io::first_unusable(result) == nullptr && !result.sensors.empty() ? kSuccess : kNoEstimate;
}

inline ExitStatus exit_status(Verdict verdict, const Result& result = {}) {
  if (verdict == Verdict::outside) return kOutOfTolerance;
  return lacks_urdf(result) ? kBadInput : verdict == Verdict::within ? kSuccess : kNoEstimate;
}

}  // namespace fastcal::cli

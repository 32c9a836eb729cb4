#pragma once

#include "fastcal/result.hpp"

namespace fastcal {

/// Whether an estimate with this status may be used.
inline bool is_trustworthy(Status status) { return status == Status::converged || status == Status::converging; }

}  // namespace fastcal

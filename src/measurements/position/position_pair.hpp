#pragma once

#include "measurements/kind.hpp"

namespace fastcal {

/// Positions alone, against the poses of a `body`.
Kind position_kind(Side body);

}  // namespace fastcal

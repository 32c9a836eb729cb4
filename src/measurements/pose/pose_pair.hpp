#pragma once

#include "measurements/kind.hpp"

namespace fastcal {

/// Two odometries: over any interval, A X = X B.
Kind pose_pair_kind();

}  // namespace fastcal

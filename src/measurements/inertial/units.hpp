#pragma once

#include "streams/recording/prefix.hpp"

namespace fastcal {

/// Sets the `imu_factors` of IMUs whose readings are of the wrong size, and says so. The first is the reference.
Findings settle_imu_units(std::vector<Prefix>& prefixes);

}  // namespace fastcal

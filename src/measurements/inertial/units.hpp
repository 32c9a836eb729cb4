#pragma once

#include "streams/recording/prefix.hpp"

namespace fastcal {

/// Converts IMUs that report degrees a second or g, and says so. The first of `prefixes` is the reference.
void settle_imu_units(std::vector<Prefix>& prefixes, Findings& findings);

}  // namespace fastcal

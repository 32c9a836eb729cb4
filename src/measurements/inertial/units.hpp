#pragma once

#include "measurements/common/diagnosis.hpp"
#include "streams/recording/prefix.hpp"

namespace fastcal {

/// Sets the `imu_factors` of IMUs whose readings are of the wrong size, and says so. The first is the reference.
/// A gyro that still turns more or less than the poses gets one more reading to try in `search`.
Findings settle_imu_units(std::vector<Prefix>& prefixes, ReadingSearch& search);

/// With gravity removed, an accelerometer's unit shows only in the fit against the poses.
void settle_removed_gravity(std::vector<Prefix>& prefixes, const Diagnosis& diagnosis, Findings& findings);

}  // namespace fastcal

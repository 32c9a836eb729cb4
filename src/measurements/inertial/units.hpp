#pragma once

#include "measurements/common/diagnosis.hpp"
#include "streams/recording/prefix.hpp"

namespace fastcal {

/// Sets the `imu_factors` of IMUs whose readings are of the wrong size, and says so. The first is the reference.
/// A gyro that still turns more or less than the poses gets other ranges to try in `search`.
Findings settle_imu_units(std::vector<Prefix>& prefixes, ReadingSearch& search);

/// What shows only in the fit against the poses: a gyro's range, and the unit of an accelerometer with gravity removed.
void settle_fitted_units(std::vector<Prefix>& prefixes, const Diagnosis& diagnosis, Findings& findings);

}  // namespace fastcal

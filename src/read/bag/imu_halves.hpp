#pragma once

// Some drivers publish a gyro and an accelerometer on two topics, each with zeros for the other.

#include "read/bag/track.hpp"

namespace fastcal::io::bag {

enum class ImuHalf { both, gyro, accelerometer };
ImuHalf half_of(const Track& imu);

/// The gyro's samples, with the forces at their stamps. Those that the accelerometer does not cover are left out.
Spool<Sample> with_forces(const Track& gyro, const Track& accelerometer);

}  // namespace fastcal::io::bag

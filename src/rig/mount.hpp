#pragma once

#include "fastcal/result.hpp"

namespace fastcal::io {

/// A 2D laser that is tilted a little sees the same walls as a level one, so its odometry is that of a level twin.
/// This turns an estimate between such twins into one between the sensors as they are said to be tilted, and holds the
/// tilt. Each rotation is empty for a sensor that is no laser.
Estimate with_assumed_tilt(const Estimate& level, const std::optional<Quaternion>& R_level_reference,
                           const std::optional<Quaternion>& R_level_sensor, const std::optional<Pose>& guess);

}  // namespace fastcal::io

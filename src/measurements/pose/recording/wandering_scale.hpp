#pragma once

#include <vector>

#include "model/parameters.hpp"
#include "streams/keyframer.hpp"

namespace fastcal {

/// Visual odometry's scale often wanders within seconds. A lever arm across the path also changes the distance
/// travelled in a turn, so a scale that is off during the few turns passes for one. This estimates the scale as a
/// random walk, mostly from the straights, and rescales the sensor's steps to its median.
/// Returns the range in log scale of the middle two thirds of what was taken out.
double level_scale(std::vector<Keyframe>& keyframes, const Parameters& parameters, double metre);

}  // namespace fastcal

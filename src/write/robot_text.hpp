#pragma once

// A robot's result for a technician: what to do about each joint, and each piece of advice once.

#include <string>
#include <vector>

#include "write/verdicts.hpp"

namespace fastcal::io {

/// Whether it corrects a robot's tree.
bool has_joints(const Result& result);

/// One table of the joints, then what could not be measured. With `checks`, one for each sensor, it is their verdicts.
std::string robot_text(const Result& result, const std::vector<Check>& checks = {});

/// It has settled, with all that such a sensor can show on a floor, and no standard deviation is above `precision`.
bool is_precise(const Estimate& estimate, const Tolerance& precision);
/// For someone who is still driving: how well each sensor is known, and what motion it lacks.
std::string progress_text(const Result& result, const Tolerance& precision);

/// The faults of wheel odometry that are worth mending, and how; empty when there are none.
std::string wheels_text(const Result& result);

}  // namespace fastcal::io

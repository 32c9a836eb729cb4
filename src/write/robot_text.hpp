#pragma once

// A robot's result for a technician: what to do about each joint, and each piece of advice once.

#include <string>
#include <vector>

#include "fastcal/calibrate.hpp"

namespace fastcal::io {

/// Whether it corrects a robot's tree.
bool has_joints(const Result& result);

/// One table of the joints, then what could not be measured. With `checks`, one for each sensor, it is their verdicts.
std::string robot_text(const Result& result, const std::vector<Check>& checks = {});

/// The faults of wheel odometry that are worth mending, and how; empty when there are none.
std::string wheels_text(const Result& result);

}  // namespace fastcal::io

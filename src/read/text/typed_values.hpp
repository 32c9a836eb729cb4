#pragma once

// Values that a person typed, in a config or a flag. Each throws an Error that says what it found and expected.

#include <string_view>

#include "fastcal/pose.hpp"

namespace fastcal::io {

double parse_finite(std::string_view text, const char* expected = "a number");

/// "m", "cm", "mm", "in", "ft", or a number of metres. Gives the metres.
double parse_unit(std::string_view text);

/// "x y z qx qy qz qw" or "x y z roll pitch yaw", separated by spaces or commas.
Pose parse_pose(std::string_view text);

}  // namespace fastcal::io

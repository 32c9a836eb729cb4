#pragma once

#include <string>

#include "rig.hpp"

namespace fastcal {

/// Appends what a user should know about the rig's streams and about the estimates in `result`.
void add_warnings(const Rig& rig, Result& result);

/// `value` to this many significant digits, whatever the locale.
std::string rounded(double value, int digits = 3);

}  // namespace fastcal

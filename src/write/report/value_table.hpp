#pragma once

#include <string>

#include "fastcal/result.hpp"

namespace fastcal::report {

/// The terminal's table of values as HTML, with the same digits and words. `guessed` tells where held values are from.
std::string value_table_html(const Estimate& estimate, bool guessed);

/// Each joint as it was and as it should be. Empty when there are none.
std::string joint_table_html(const Result& result);

/// How far each station is from fitting, with bars. Empty when there are none.
std::string station_table_html(const std::vector<Station>& stations);

}  // namespace fastcal::report

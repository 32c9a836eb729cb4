#pragma once

#include <string>
#include <vector>

namespace fastcal::io {

/// The sensors in a state file, the reference first; none when there is no file. Throws Error for a damaged one.
std::vector<std::string> saved_sensor_names(const std::string& path);

}  // namespace fastcal::io

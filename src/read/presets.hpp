#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "read/config.hpp"

namespace fastcal::io {

std::vector<std::string_view> preset_names();

/// A rig with no sensors, tuned as the preset says; with no name, the default. Throws Error for an unknown name.
RigConfig preset_config(const std::optional<std::string>& name);

}  // namespace fastcal::io

#pragma once

// The YAML description of a rig.

#include <optional>
#include <string>
#include <vector>

#include "fastcal/options.hpp"
#include "read/input_spec.hpp"

namespace fastcal::io {

struct SensorConfig {
  InputSpec input;  ///< Always named. The location is empty for a sensor that is fed live or given on the command line.
  SensorOptions options;
  std::string intrinsics{};  ///< A file; empty for none.
};

struct RigConfig {
  Options options;
  bool paper_preset = false;
  bool online = false;
  bool eye_to_hand = false;
  std::string board{};
  std::optional<SensorConfig> reference;
  std::vector<SensorConfig> sensors;
};

/// Relative paths in the file are taken from its folder. `preset` ("default" or "paper") replaces the file's own.
RigConfig read_config(const std::string& path, const std::optional<std::string>& preset = std::nullopt);

}  // namespace fastcal::io

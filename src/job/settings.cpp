#include "job/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/escape.hpp"
#include "model/option_table.hpp"
#include "model/status.hpp"
#include "read/board_spec.hpp"
#include "read/intrinsics.hpp"
#include "read/location.hpp"
#include "read/presets.hpp"
#include "rig/comparison.hpp"

namespace fastcal::job {
namespace {

io::RigConfig base_config(const Tuning& tuning) {
  return tuning.config.empty() ? io::preset_config(tuning.preset) : io::read_config(tuning.config, tuning.preset);
}

bool applies(const Override& override, const std::string& name) {
  return override.name.empty() || override.name == name;
}

}  // namespace

Settings::Settings(const Tuning& tuning) : config_(base_config(tuning)), overrides_(tuning.overrides) {
  config_.options = tuning.options.value_or(config_.options);
  config_.online = config_.online || tuning.online;
  config_.eye_to_hand = config_.eye_to_hand || tuning.eye_to_hand;
  if (!tuning.board.empty()) config_.board = tuning.board;
  config_.options.admission = tuning.admission.value_or(config_.options.admission);
  std::stable_partition(overrides_.begin(), overrides_.end(), [](const Override& entry) { return entry.name.empty(); });
  if (tuning.earlier) {
    earlier_.reference = tuning.earlier->reference;
    std::copy_if(tuning.earlier->sensors.begin(), tuning.earlier->sensors.end(), std::back_inserter(earlier_.sensors),
                 [&](const Estimate& one) { return is_trustworthy(one.status) && !has_own_guess(one.name); });
    if (std::none_of(tuning.earlier->sensors.begin(), tuning.earlier->sensors.end(),
                     [](const Estimate& one) { return is_trustworthy(one.status); }))
      throw Error("the result that was given as the guess has no usable estimate");
  }
  for (const Override& entry : overrides_) validate(sensor_options(entry.name));
}

const io::SensorConfig* Settings::find(const std::string& name) const {
  if (config_.reference && config_.reference->input.name == name) return &*config_.reference;
  for (const io::SensorConfig& sensor : config_.sensors) {
    if (sensor.input.name == name) return &sensor;
  }
  return nullptr;
}

SensorOptions Settings::sensor_options(const std::string& name) const {
  const io::SensorConfig* configured = find(name);
  SensorOptions options = configured != nullptr ? configured->options : SensorOptions{};
  if (const Estimate* before = io::named(earlier_.sensors, name)) options.guess = before->T_reference_sensor();
  for (const Override& entry : overrides_) {
    if (!applies(entry, name)) continue;
    if (entry.guess) options.guess = entry.guess;
    options.time_offset = entry.time_offset.value_or(options.time_offset);
    options.scale = entry.scale.value_or(options.scale);
    if (entry.unit_m) options.unit_m = entry.unit_m;
    options.memory_s = entry.memory_s.value_or(options.memory_s);
  }
  return options;
}

bool Settings::has_own_guess(const std::string& name) const {
  return std::any_of(overrides_.begin(), overrides_.end(),
                     [&](const Override& entry) { return entry.guess && applies(entry, name); });
}

void Settings::check_earlier_reference(const std::string& name) const {
  if (earlier_.sensors.empty() || earlier_.reference == name) return;
  throw Error("the result that was given as the guess is about " + io::excerpt(earlier_.reference) +
              ", but the reference is " + io::excerpt(name) + "; give that sensor first, as NAME=INPUT if need be");
}

void Settings::check_earlier(const std::vector<std::string>& names, Findings& findings) const {
  if (earlier_.sensors.empty()) return;
  check_earlier_reference(names[0]);
  std::vector<std::string> missing;
  for (const Estimate& one : earlier_.sensors) {
    if (std::find(names.begin(), names.end(), one.name) != names.end()) continue;
    missing.push_back(one.name);
    FindingsAbout{one.name, findings}(Code::not_measured,
                                      "it is in the result that was given as the guess, but not among these sensors");
  }
  if (missing.size() == earlier_.sensors.size())
    throw Error("the result that was given as the guess has only " + io::printable(io::list_names(missing)) +
                ", and no sensor has such a name");
}

Options Settings::options_for(const std::string& reference) const {
  Options options = config_.options;
  options.reference = reference;
  options.reference_unit_m = sensor_options(reference).unit_m.value_or(options.reference_unit_m);
  return options;
}

const Override* Settings::joint_for(const std::string& name) const {
  const auto found = std::find_if(overrides_.rbegin(), overrides_.rend(),
                                  [&](const Override& entry) { return entry.joint && applies(entry, name); });
  return found == overrides_.rend() ? nullptr : &*found;
}

void Settings::adjust_reading(const std::string& name, io::InputSpec& spec) const {
  spec.eye_to_hand = spec.eye_to_hand || config_.eye_to_hand;
  if (const io::SensorConfig* configured = find(name)) {
    if (spec.columns.empty()) spec.columns = configured->input.columns;
    if (spec.times.empty()) spec.times = configured->input.times;
    if (spec.kind.empty()) spec.kind = configured->input.kind;
    spec.invert = spec.invert || configured->input.invert;
  }
  for (const Override& entry : overrides_) {
    if (!applies(entry, name)) continue;
    if (entry.columns) spec.columns = *entry.columns, spec.columns_named = !entry.name.empty();
    if (entry.kind) spec.kind = *entry.kind, spec.kind_named = !entry.name.empty();
    spec.times = entry.times.value_or(spec.times);
    spec.invert = spec.invert || entry.invert;
  }
}

io::CameraRules Settings::camera_rules(const std::vector<io::InputSpec>& inputs) const {
  io::CameraRules rules;
  const auto add = [&](const std::string& name, const std::string& path) {
    const auto input = std::find_if(inputs.begin(), inputs.end(),
                                    [&](const io::InputSpec& one) { return !name.empty() && one.name == name; });
    const std::optional<io::BagSelection> selection =
        input == inputs.end() ? std::nullopt : io::locate(input->location).selection;
    for (const io::Intrinsics& one : io::read_intrinsics(path, selection ? selection->topic : name))
      rules.intrinsics.push_back(one);
  };
  for (const io::InputSpec& input : inputs) {
    const io::SensorConfig* configured = find(input.name);
    if (configured != nullptr && !configured->intrinsics.empty()) add(input.name, configured->intrinsics);
  }
  for (const Override& entry : overrides_) {
    if (entry.intrinsics) add(entry.name, *entry.intrinsics);
  }
  try {
    if (!config_.board.empty()) rules.board = io::parse_board(config_.board);
  } catch (const Error& error) {
    throw Error(std::string("the board: ") + error.what());
  }
  return rules;
}

void Settings::check_cameras(const std::vector<std::string>& names, const std::vector<io::BagContents>& bags) const {
  for (const Override& entry : overrides_) {
    bool is_known =
        !entry.intrinsics || entry.name.empty() || std::find(names.begin(), names.end(), entry.name) != names.end();
    for (const io::BagContents& bag : bags) {
      for (const auto& [topic, images] : bag.images)
        is_known = is_known || io::given_info({{{entry.name, {}}}}, topic, images.frame) != nullptr;
    }
    if (!is_known)
      throw Error("there are intrinsics for " + io::excerpt(entry.name) +
                  ", but no camera has that name, topic or frame");
  }
}

void Settings::check_reference(const std::string& name) const {
  if (config_.reference && config_.reference->input.name != name) {
    throw Error("the config describes the rig from " + io::excerpt(config_.reference->input.name) +
                ", but the reference is " + io::excerpt(name) + "; give that sensor first, as NAME=PATH if need be");
  }
  for (const Override& entry : overrides_) {
    if (entry.name == name && (entry.guess || entry.time_offset || entry.scale || entry.memory_s)) {
      throw Error(io::excerpt(name) + " is the reference, so it takes no guess, time offset, scale or memory");
    }
  }
}

std::optional<std::string> Settings::unknown_name(const std::vector<std::string>& names) const {
  for (const Override& entry : overrides_) {
    if (!entry.name.empty() && !entry.intrinsics && std::find(names.begin(), names.end(), entry.name) == names.end())
      return entry.name;
  }
  return std::nullopt;
}

void Settings::check_names(const std::vector<std::string>& names) const {
  if (const std::optional<std::string> unknown = unknown_name(names)) {
    throw Error(fmt::format("nothing is named {}; the names are {}", io::excerpt(*unknown), fmt::join(names, ", ")));
  }
}

}  // namespace fastcal::job

#include "read/config.hpp"

#include <fmt/format.h>

#include <set>

#include "fastcal/calibrator.hpp"
#include "io/escape.hpp"
#include "io/paths.hpp"
#include "model/option_table.hpp"
#include "read/board_spec.hpp"
#include "read/presets.hpp"
#include "read/text/choices.hpp"
#include "read/text/names.hpp"
#include "read/text/typed_values.hpp"
#include "read/yaml/document.hpp"
#include "read/yaml/values.hpp"

namespace fastcal::io {
namespace {

class ConfigReader {
 public:
  ConfigReader(const std::string& path, const std::optional<std::string>& preset)
      : rig_(preset_config(preset)), keeps_preset_(preset.has_value()), file_(path) {}

  RigConfig read() {
    yaml::Keys keys = {
        {"preset", [&](const YAML::Node& node) { read_preset(yaml::to_text(node)); }},
        {"online", [&](const YAML::Node& node) { yaml::assign(node, rig_.online); }},
        {"eye_to_hand", [&](const YAML::Node& node) { yaml::assign(node, rig_.eye_to_hand); }},
        {"board", [&](const YAML::Node& node) { parse_board(rig_.board = yaml::to_text(node)); }},
        {"reference", [&](const YAML::Node& node) { rig_.reference = read_sensor(node, true); }},
        {"sensors", [&](const YAML::Node& node) { read_sensors(node); }},
    };
    for_each_option([&](const char* name, auto member) {
      keys.emplace_back(name, [this, member](const YAML::Node& node) {
        yaml::assign(node, rig_.options.*member);
        validate(rig_.options);
      });
    });
    file_.read_map(file_.root(), keys);
    if (rig_.reference) rig_.options.reference = rig_.reference->input.name;
    return rig_;
  }

 private:
  /// The first key to be read, since it replaces the whole rig.
  void read_preset(const std::string& name) {
    choose(name, preset_names());
    if (!keeps_preset_) rig_ = preset_config(name);
  }

  void read_sensors(const YAML::Node& list) {
    if (list.IsNull()) return;
    if (!list.IsSequence()) throw Error("expected a list, each entry starting like '- name: camera'");
    if (list.size() >= kMaxSensors)
      throw Error(fmt::format("a rig has at most {} sensors, the reference included", kMaxSensors));
    for (const YAML::Node& entry : list) rig_.sensors.push_back(read_sensor(entry, false));
  }

  SensorConfig read_sensor(const YAML::Node& node, bool is_reference) {
    SensorConfig sensor;
    InputSpec& input = sensor.input;
    yaml::Keys keys = {
        {"name", [&](const YAML::Node& value) { input.name = yaml::to_text(value); }},
        {"input",
         [&](const YAML::Node& value) { input.location = path_written_in(file_.path(), yaml::to_text(value)); }},
        {"columns", [&](const YAML::Node& value) { parse_columns(input.columns = yaml::to_words(value)); }},
        {"times", [&](const YAML::Node& value) { input.times = path_written_in(file_.path(), yaml::to_text(value)); }},
        {"intrinsics",
         [&](const YAML::Node& value) { sensor.intrinsics = path_written_in(file_.path(), yaml::to_text(value)); }},
        {"unit", [&](const YAML::Node& value) { sensor.options.unit_m = parse_unit(yaml::to_text(value)); }},
        {"kind", [&](const YAML::Node& value) { choose(input.kind = yaml::to_text(value), input_kinds()); }},
        {"invert", [&](const YAML::Node& value) { yaml::assign(value, input.invert); }},
    };
    const auto add_option = [&](const char* name, auto& member) {
      keys.emplace_back(name, [&sensor, &member](const YAML::Node& value) {
        yaml::assign(value, member);
        validate(sensor.options);
      });
    };
    if (!is_reference) {
      keys.emplace_back("guess",
                        [&](const YAML::Node& value) { sensor.options.guess = parse_pose(yaml::to_words(value)); });
      add_option("time_offset", sensor.options.time_offset);
      add_option("scale", sensor.options.scale);
      add_option("memory_s", sensor.options.memory_s);
    }
    if (node.IsScalar() && is_reference) {
      input.name = node.Scalar();
    } else if (!node.IsNull()) {
      file_.read_map(node, keys);
    }
    if (input.name.empty()) throw file_.error(node.Mark(), "the sensor needs a name");
    if (printable(input.name) != input.name) {
      throw file_.error(node.Mark(),
                        fmt::format("the name {} is not printable UTF-8; save the file as UTF-8", excerpt(input.name)));
    }
    if (!names_.insert(input.name).second)
      throw file_.error(node.Mark(), "two sensors are named " + excerpt(input.name));
    return sensor;
  }

  RigConfig rig_;
  bool keeps_preset_;  ///< The caller's outranks the file's.
  yaml::Document file_;
  std::set<std::string> names_;
};

}  // namespace

RigConfig read_config(const std::string& path, const std::optional<std::string>& preset) {
  return ConfigReader(path, preset).read();
}

}  // namespace fastcal::io

#include "io/config.hpp"

#include <fmt/format.h>

#include <set>

#include "fastcal/calibrator.hpp"
#include "io/escape.hpp"
#include "io/paths.hpp"
#include "io/text/choices.hpp"
#include "io/text/columns.hpp"
#include "io/text/typed_values.hpp"
#include "io/yaml/document.hpp"
#include "io/yaml/values.hpp"
#include "option_table.hpp"

namespace fastcal::io {
namespace {

bool is_paper(const std::string& preset) { return choose(preset, {"default", "paper"}) == 1; }

class ConfigReader {
 public:
  explicit ConfigReader(const std::string& path) : file_(path) {}

  RigConfig read(const std::optional<std::string>& preset) {
    yaml::Keys keys = {
        {"preset", [&](const YAML::Node& node) { use_preset(is_paper(yaml::to_text(node)), preset); }},
        {"online", [&](const YAML::Node& node) { yaml::assign(node, rig_.online); }},
        {"reference", [&](const YAML::Node& node) { rig_.reference = read_sensor(node, true); }},
        {"sensors", [&](const YAML::Node& node) { read_sensors(node); }},
    };
    for_each_option([&](const char* name, auto member) {
      keys.emplace_back(name, [this, member](const YAML::Node& node) {
        yaml::assign(node, rig_.options.*member);
        validate(rig_.options);
      });
    });
    use_preset(false, preset);
    file_.read_map(file_.root(), keys);
    if (rig_.reference) rig_.options.reference = rig_.reference->input.name;
    return rig_;
  }

 private:
  void use_preset(bool paper_in_file, const std::optional<std::string>& override) {
    rig_.paper_preset = override ? is_paper(*override) : paper_in_file;
    rig_.options = rig_.paper_preset ? Options::paper() : Options();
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

  yaml::Document file_;
  RigConfig rig_;
  std::set<std::string> names_;
};

}  // namespace

RigConfig read_config(const std::string& path, const std::optional<std::string>& preset) {
  return ConfigReader(path).read(preset);
}

}  // namespace fastcal::io

#include "io/config.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <set>

#include "fastcal/calibrator.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "io/paths.hpp"
#include "io/text/columns.hpp"
#include "io/text/line_reader.hpp"
#include "option_table.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kMaxConfigBytes = std::size_t{256} * 1024;  // A full rig takes a tenth of this.

/// Edits, counting a swap of neighbours as one, that turn `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] =
          std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

/// "did you mean ...?" when a known word is close, and otherwise the list of them.
std::string suggest(std::string word, const std::vector<std::string_view>& known) {
  constexpr std::size_t kLongestWord = 64;
  word.resize(std::min(word.size(), kLongestWord));
  for (char& c : word) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  const auto distance = [&](std::string_view other) {
    const bool is_start = word.size() > 3 && other.substr(0, word.size()) == word;
    return is_start ? 1 : edit_distance(word, other);
  };
  const std::string_view best =
      *std::min_element(known.begin(), known.end(), [&](auto a, auto b) { return distance(a) < distance(b); });
  if (3 * distance(best) <= std::max(word.size(), best.size())) return fmt::format("did you mean '{}'?", best);
  return fmt::format("expected one of {}", fmt::join(known, ", "));
}

std::string to_text(const YAML::Node& node) {
  if (node.IsScalar()) return node.Scalar();
  throw Error(fmt::format("found {}, expected one value", node.IsMap()        ? "a map"
                                                          : node.IsSequence() ? "a list"
                                                                              : "nothing"));
}

/// Text, or a list of words.
std::string to_words(const YAML::Node& node) {
  if (!node.IsSequence()) return to_text(node);
  std::string words;
  for (const YAML::Node& word : node) {
    words += (words.empty() ? "" : " ") + to_text(word);
    if (words.size() > kMaxLineBytes) throw Error("the list is too long");  // Aliases can repeat a long word.
  }
  return words;
}

double to_number(std::string_view text, const char* expected = "a number") {
  const std::optional<double> number = parse_number(text);
  if (!number || !std::isfinite(*number)) throw Error(fmt::format("found {}, expected {}", excerpt(text), expected));
  return *number;
}

/// The index of `word` among `choices`.
std::size_t choose(const std::string& word, const std::vector<std::string_view>& choices) {
  const auto found = std::find(choices.begin(), choices.end(), word);
  if (found == choices.end()) throw Error(fmt::format("{} is unknown; {}", excerpt(word), suggest(word, choices)));
  return static_cast<std::size_t>(found - choices.begin());
}

bool is_paper(const std::string& preset) { return choose(preset, {"default", "paper"}) == 1; }

void assign(const YAML::Node& node, double& value) { value = to_number(to_text(node)); }

void assign(const YAML::Node& node, std::optional<double>& value) {
  const std::string text = to_text(node);
  value = text == "auto" ? std::nullopt : std::optional(to_number(text, "a number or auto"));
}

void assign(const YAML::Node& node, int& value) {
  constexpr double kLargest = 1e9;
  const double number = to_number(to_text(node));
  if (number != std::floor(number) || std::abs(number) > kLargest) {
    throw Error(fmt::format("found {}, expected a whole number of at most nine digits", excerpt(to_text(node))));
  }
  value = static_cast<int>(number);
}

void assign(const YAML::Node& node, bool& value) {
  const std::string text = to_text(node);
  if (!YAML::convert<bool>::decode(node, value))
    throw Error(fmt::format("found {}, expected true or false", excerpt(text)));
}

void assign(const YAML::Node& node, Admission& value) {
  value = choose(to_text(node), {"local_minimum", "greedy"}) == 0 ? Admission::local_minimum : Admission::greedy;
}

/// An Error that already says where it is.
struct LocatedError : Error {
  explicit LocatedError(const Error& error) : Error(error) {}
};

class ConfigReader {
 public:
  explicit ConfigReader(const std::string& path) : file_(path) {}

  RigConfig read(const std::optional<std::string>& preset) {
    const YAML::Node root = load();
    Keys keys = {
        {"preset", [&](const YAML::Node& node) { use_preset(is_paper(to_text(node)), preset); }},
        {"online", [&](const YAML::Node& node) { assign(node, rig_.online); }},
        {"reference", [&](const YAML::Node& node) { rig_.reference = read_sensor(node, true); }},
        {"sensors", [&](const YAML::Node& node) { read_sensors(node); }},
    };
    for_each_option([&](const char* name, auto member) {
      keys.emplace_back(name, [this, member](const YAML::Node& node) {
        assign(node, rig_.options.*member);
        validate(rig_.options);
      });
    });
    use_preset(false, preset);
    read_map(root, keys);
    if (rig_.reference) rig_.options.reference = rig_.reference->input.name;
    return rig_;
  }

 private:
  using Keys = std::vector<std::pair<std::string_view, std::function<void(const YAML::Node&)>>>;

  [[nodiscard]] LocatedError error(const YAML::Mark& mark, const std::string& message) const {
    return LocatedError(file_.error(message, static_cast<std::size_t>(std::max(mark.line, 0)) + 1));
  }

  YAML::Node load() {
    std::string text;
    bool has_content = false;
    bool closed = false;  // yaml-cpp would pass over a second document.
    for (std::string_view line; file_.next_line(line);) {
      const bool is_marker = line.substr(0, 3) == "---" || line.substr(0, 3) == "...";
      const bool is_content = !is_marker && !trimmed(line).empty() && !is_comment(line);
      if (closed && is_content) throw file_.error("found a second document, expected one", file_.lines_read());
      closed = closed || (has_content && is_marker);
      has_content = has_content || is_content;
      text.append(line).append("\n");
      if (text.size() > kMaxConfigBytes)
        throw file_.error(fmt::format("a config has at most {} bytes", kMaxConfigBytes));
    }
    if (!has_content) throw file_.error("the config is empty", 1);
    try {
      return YAML::Load(text);
    } catch (const YAML::Exception& exception) {
      const bool has_odd_blanks = text.find('\t') != std::string::npos || text.find("\xC2\xA0") != std::string::npos;
      throw error(exception.mark,
                  "not valid YAML: " + printable(exception.msg) +
                      (has_odd_blanks ? "; the file has tabs or no-break spaces, and YAML wants plain spaces" : ""));
    }
  }

  /// Calls the handlers in the order of `keys`, whatever the file's order. Only known keys are ever descended into, so
  /// no arrangement of aliases can make this take long.
  void read_map(const YAML::Node& map, const Keys& keys) const {
    std::vector<std::string_view> names;
    for (const auto& key : keys) names.push_back(key.first);
    if (!map.IsMap())
      throw error(map.Mark(), fmt::format("expected 'key: value' for any of {}", fmt::join(names, ", ")));
    std::vector<std::optional<std::pair<YAML::Mark, YAML::Node>>> found(keys.size());
    for (const auto& entry : map) {
      at(entry.first.Mark(), "the key ", [&] {
        auto& slot = found[choose(to_text(entry.first), names)];
        if (slot)
          throw Error(
              fmt::format("{} is given twice, first on line {}", excerpt(entry.first.Scalar()), slot->first.line + 1));
        slot.emplace(entry.first.Mark(), entry.second);
      });
    }
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (found[i]) at(found[i]->first, fmt::format("{}: ", names[i]), [&] { keys[i].second(found[i]->second); });
    }
  }

  /// Runs `action`, and puts the file, the line and `context` before the message of any Error.
  void at(const YAML::Mark& mark, const std::string& context, const std::function<void()>& action) const {
    try {
      action();
    } catch (const LocatedError&) {
      throw;
    } catch (const Error& cause) {
      throw error(mark, context + cause.what());
    }
  }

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
    Keys keys = {
        {"name", [&](const YAML::Node& value) { input.name = to_text(value); }},
        {"input", [&](const YAML::Node& value) { input.location = path_written_in(file_.path(), to_text(value)); }},
        {"columns", [&](const YAML::Node& value) { parse_columns(input.columns = to_words(value)); }},
        {"times", [&](const YAML::Node& value) { input.times = path_written_in(file_.path(), to_text(value)); }},
        {"invert", [&](const YAML::Node& value) { assign(value, input.invert); }},
    };
    const auto add_option = [&](const char* name, auto& member) {
      keys.emplace_back(name, [&sensor, &member](const YAML::Node& value) {
        assign(value, member);
        validate(sensor.options);
      });
    };
    if (!is_reference) {
      keys.emplace_back("guess", [&](const YAML::Node& value) { sensor.options.guess = parse_pose(to_words(value)); });
      add_option("time_offset", sensor.options.time_offset);
      add_option("scale", sensor.options.scale);
      add_option("memory_s", sensor.options.memory_s);
    }
    if (node.IsScalar() && is_reference) {
      input.name = node.Scalar();
    } else if (!node.IsNull()) {
      read_map(node, keys);
    }
    if (input.name.empty()) throw error(node.Mark(), "the sensor needs a name");
    if (printable(input.name) != input.name) {
      throw error(node.Mark(),
                  fmt::format("the name {} is not printable UTF-8; save the file as UTF-8", excerpt(input.name)));
    }
    if (!names_.insert(input.name).second) throw error(node.Mark(), "two sensors are named " + excerpt(input.name));
    return sensor;
  }

  LineReader file_;
  RigConfig rig_;
  std::set<std::string> names_;
};

}  // namespace

RigConfig read_config(const std::string& path, const std::optional<std::string>& preset) {
  return ConfigReader(path).read(preset);
}

Pose parse_pose(std::string_view text) {
  std::string_view inside = trimmed(text);
  if (inside.size() >= 2 && inside.front() == '[' && inside.back() == ']') inside = inside.substr(1, inside.size() - 2);
  std::vector<double> values;
  for (const std::string_view word : split_list(inside)) values.push_back(to_number(word));
  if (values.size() != 6 && values.size() != 7) {
    throw Error(fmt::format(R"(found {} numbers in {}, expected "x y z qx qy qz qw" or "x y z roll pitch yaw")",
                            values.size(), excerpt(text)));
  }
  const Vector3 translation(values.data());
  if (values.size() == 7) return checked_pose({translation, Quaternion(values.data() + 3)}, "the pose");
  const Vector3 angles(values.data() + 3);
  if (angles.cwiseAbs().maxCoeff() > kLargestWrappedAngle) {
    throw Error(fmt::format("found an angle beyond a full turn in {}, expected radians", excerpt(text)));
  }
  return checked_pose({translation, from_roll_pitch_yaw(angles)}, "the pose");
}

}  // namespace fastcal::io

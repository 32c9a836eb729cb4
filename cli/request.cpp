#include "request.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "number_argument.hpp"
#include "read/result_file.hpp"
#include "read/text/choices.hpp"
#include "read/text/typed_values.hpp"

namespace fastcal::cli {
namespace {

job::Override::PinnedOrAuto pinned_or_auto(std::string_view flag, const std::string& text) {
  if (text == "auto") return std::nullopt;
  return number_argument(flag, text);
}

/// `parse`, with the flag named in its errors.
template <typename Value>
auto argument_of(const char* flag, Value (*parse)(std::string_view)) {
  return [flag, parse](const std::string& text) {
    try {
      return parse(text);
    } catch (const Error& error) {
      throw Error(std::string(flag) + ": " + error.what());
    }
  };
}

/// No pose ends in .json, or is the name of a file.
bool is_result_file(const std::string& guess) {
  std::error_code ignored;
  return std::filesystem::path(guess).extension() == ".json" || std::filesystem::exists(guess, ignored);
}

double positive_argument(const char* flag, const std::string& text) {
  const double value = number_argument(flag, text);
  if (value <= 0.0) throw Error(std::string(flag) + " must be above zero, not " + text);
  return value;
}

std::vector<job::Override> overrides_from(const Arguments& arguments) {
  std::vector<job::Override> overrides;
  // Adds an override for each `[NAME=]VALUE`. A name may hold '=', and none of these values can.
  const auto add = [&](const std::vector<std::string>& entries, auto member, auto parse) {
    for (const std::string& entry : entries) {
      const std::size_t equals = entry.rfind('=');
      const bool is_named = equals != std::string::npos;
      job::Override& added = overrides.emplace_back();
      if (is_named) added.name = entry.substr(0, equals);
      (added.*member).emplace(parse(is_named ? entry.substr(equals + 1) : entry));
    }
  };
  using Text = const std::string&;
  std::vector<std::string> poses;
  std::remove_copy_if(arguments.guess.begin(), arguments.guess.end(), std::back_inserter(poses), is_result_file);
  add(poses, &job::Override::guess, argument_of("--guess", io::parse_pose));
  add(arguments.unit, &job::Override::unit_m, argument_of("--unit", io::parse_unit));
  add(arguments.time_offset, &job::Override::time_offset,
      [](Text text) { return pinned_or_auto("--time-offset", text); });
  add(arguments.scale, &job::Override::scale, [](Text text) { return pinned_or_auto("--scale", text); });
  add(arguments.memory, &job::Override::memory_s, [](Text text) { return number_argument("--memory", text); });
  add(arguments.columns, &job::Override::columns, [](Text text) { return text; });
  add(arguments.kind, &job::Override::kind, argument_of<std::string>("--kind", [](std::string_view text) {
        return std::string(io::input_kinds()[io::choose(std::string(text), io::input_kinds())]);
      }));
  add(arguments.joint, &job::Override::joint, [](Text text) {
    if (text.empty()) throw Error("--joint: the value is empty");
    return text;
  });

  for (const std::string& entry : arguments.times) {
    const io::InputSpec file = io::parse_input(entry);
    overrides.emplace_back().name = file.name;
    overrides.back().times = file.location;
  }
  for (const std::string& entry : arguments.intrinsics) {
    const io::InputSpec file = io::parse_input(entry);
    overrides.emplace_back().name = file.name;
    overrides.back().intrinsics = file.location;
  }
  for (const std::string& name : arguments.invert) {
    overrides.emplace_back().name = name;
    overrides.back().invert = true;
  }
  return overrides;
}

}  // namespace

job::Tuning tuning_from(const Arguments& arguments) {
  job::Tuning tuning;
  tuning.config = arguments.config;
  if (!arguments.preset.empty()) tuning.preset = arguments.preset;
  if (!arguments.admission.empty()) {
    tuning.admission = arguments.admission == "greedy" ? Admission::greedy : Admission::local_minimum;
  }
  tuning.board = arguments.board;
  tuning.online = arguments.online;
  tuning.eye_to_hand = arguments.eye_to_hand;
  tuning.overrides = overrides_from(arguments);
  for (const std::string& guess : arguments.guess) {
    if (!is_result_file(guess)) continue;
    if (tuning.earlier) throw Error("--guess takes one earlier result");
    tuning.earlier = io::read_result(guess);
    tuning.earlier_path = guess;
  }
  return tuning;
}

io::Tolerance tolerance_from(const Arguments& arguments) {
  return {positive_argument("--max-m", arguments.max_m), positive_argument("--max-deg", arguments.max_deg)};
}

io::Tolerance precision_from(const Arguments& arguments) {
  return {positive_argument("--max-m", arguments.precision_m), positive_argument("--max-deg", arguments.precision_deg)};
}

job::StateFile state_from(const Arguments& arguments) {
  job::StateFile state{arguments.state};
  if (!arguments.save_every.empty()) state.save_every_s = number_argument("--save-every", arguments.save_every);
  return state;
}

job::Request request_from(const Arguments& arguments) {
  job::Request request;
  for (const std::string& input : arguments.inputs) request.inputs.push_back(io::parse_input(input));
  request.tuning = tuning_from(arguments);
  request.state = state_from(arguments);
  if (!arguments.threads.empty()) {
    constexpr double kMostThreads = 1024.0;
    const double threads = number_argument("--threads", arguments.threads);
    if (threads < 1.0 || threads != std::floor(threads)) throw Error("--threads must be a whole number from 1 up");
    request.threads = static_cast<std::size_t>(std::min(threads, kMostThreads));
  }
  request.urdf = arguments.urdf;
  request.write_urdf = arguments.write_urdf;
  request.only_significant = arguments.only_significant;
  request.ignored = arguments.ignore;
  request.python = arguments.python;
  if (!arguments.reference_height.empty())
    request.reference_height = number_argument("--reference-height", arguments.reference_height);
  request.history = arguments.history;
  request.report = arguments.report;
  return request;
}

}  // namespace fastcal::cli

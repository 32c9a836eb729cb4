#include "job/opening.hpp"

#include <algorithm>

#include "io/escape.hpp"
#include "job/bag_choice.hpp"
#include "job/overwrites.hpp"
#include "read/bag/messages.hpp"
#include "read/location.hpp"
#include "read/text_file.hpp"
#include "rig/choice.hpp"
#include "rig/frame_names.hpp"
#include "write/report/report.hpp"

namespace fastcal::job {
namespace {

/// The given inputs; or, when they only fill in or replace some of the config's, the config's rig.
std::vector<io::InputSpec> choose_inputs(const std::vector<io::InputSpec>& given, const Settings& settings) {
  const io::RigConfig& config = settings.config();
  const auto is_configured = [&](const io::InputSpec& spec) { return settings.find(spec.name) != nullptr; };
  if (!given.empty() && !(config.reference && std::all_of(given.begin(), given.end(), is_configured))) return given;
  if (!config.reference) return {};

  std::vector<io::InputSpec> specs;
  const auto add = [&](const io::InputSpec& configured) {
    const std::size_t before = specs.size();
    std::copy_if(given.begin(), given.end(), std::back_inserter(specs),
                 [&](const io::InputSpec& spec) { return spec.name == configured.name; });
    if (specs.size() == before && !configured.location.empty()) specs.push_back(configured);
  };
  add(config.reference->input);
  if (specs.empty()) {
    throw Error("the reference " + io::excerpt(config.reference->input.name) + " has no input; give it as NAME=PATH");
  }
  for (const io::SensorConfig& sensor : config.sensors) add(sensor.input);
  return specs;
}

/// One file may hold both poses of each station.
void split_series(std::vector<io::InputSpec>& specs, Findings& findings) {
  const std::string path = specs[0].location;
  std::vector<std::string> names = io::TextFile::series_in(path);
  if (names.size() != 2) return;
  if (io::mentions(names[0], {"cam", "board", "target", "marker", "object"})) std::swap(names[0], names[1]);
  specs = {{"", path + ":" + names[0], "", ""}, {"", path + ":" + names[1], "", ""}};
  findings.push_back({Code::inputs_chosen, "",
                      "took " + io::printable(names[0]) + " as the arm's poses, and " + io::printable(names[1]) +
                          " as the detector's. To choose otherwise, edit: fastcal calibrate " +
                          io::shell_quote(specs[0].location) + " " + io::shell_quote(specs[1].location)});
}

/// Describes the robot from the bags that the inputs were named in, and notes their other topics.
void describe_named(const Request& request, OpenRig& rig) {
  io::OpenInputs& opened = rig.opened;
  std::vector<const io::BagContents*> bags;
  std::vector<std::string> frames;
  frames.reserve(opened.reports.size());
  for (const auto& report : opened.reports) frames.push_back(report->child_frame);
  for (const io::BagContents& bag : opened.bags) {
    bags.push_back(&bag);
    for (const io::BagTopic& topic : bag.topics) {
      const auto is_used = [&](const auto& report) {
        return io::bag::absolute(report->topic) == (topic.part_of.empty() ? topic.name : topic.part_of) ||
               io::bag::absolute(report->topic) == topic.name;
      };
      if (std::none_of(opened.reports.begin(), opened.reports.end(), is_used))
        rig.choice.unused.push_back({topic.name, Code::not_named, "it is not among the inputs given"});
    }
  }
  rig.robot = describe_robot(std::move(rig.robot.urdf), bags, frames, rig.findings);
  for (std::size_t i = opened.inputs.size(); i-- > 0;) {
    const io::InputReport& report = *opened.reports[i];
    const auto is_meant = [&](const std::string& name) {
      return name == opened.inputs[i].name || io::is_meant_by(name, report.topic, report.child_frame, rig.robot.tree);
    };
    if (std::none_of(request.ignored.begin(), request.ignored.end(), is_meant)) continue;
    if (i == 0 || opened.inputs.size() == 2)
      throw Error("ignoring " + io::excerpt(opened.inputs[i].name) + " leaves nothing to compare");
    rig.choice.unused.push_back(
        {report.topic.empty() ? report.location : report.topic, Code::ignored, "ignored", report.child_frame});
    opened.inputs.erase(opened.inputs.begin() + static_cast<std::ptrdiff_t>(i));
    opened.reports.erase(opened.reports.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

/// One list may serve a fleet, so a name that means nothing on this robot is no error.
void warn_of_unknown_names(const std::vector<std::string>& ignored, OpenRig& rig) {
  for (const std::string& name : ignored) {
    const auto is_meant = [&](const io::UnusedInput& one) {
      return io::is_meant_by(name, one.input, one.frame, rig.robot.tree);
    };
    const bool any_ignored =
        !rig.was_chosen && std::any_of(rig.choice.unused.begin(), rig.choice.unused.end(),
                                       [](const io::UnusedInput& one) { return one.code == Code::ignored; });
    if (any_ignored || rig.robot.tree.has(name) ||
        std::any_of(rig.choice.unused.begin(), rig.choice.unused.end(), is_meant))
      continue;
    rig.findings.push_back({Code::setting_unused, "", "--ignore: no topic or frame is named " + io::excerpt(name)});
  }
}

}  // namespace

OpenRig open_rig(const Request& request, const Settings& settings, Progress& progress, Workers& workers) {
  OpenRig rig;
  if (!request.urdf.empty()) rig.robot.urdf.emplace(request.urdf);

  io::Recording whole;
  io::BagReading bags{[&](const char* stage, double fraction) { progress.reading_bag(stage, fraction); },
                      request.python, &workers};

  std::vector<io::InputSpec> specs = choose_inputs(request.inputs, settings);
  bags.cameras = settings.camera_rules(specs);
  bags.cameras.ignored = request.ignored;
  std::vector<std::string> files{request.tuning.config, request.tuning.earlier_path, request.urdf};
  if (!specs.empty() &&
      std::all_of(specs.begin(), specs.end(), [](const auto& one) { return io::is_bag(one.location); })) {
    bags.recording = &whole;
    std::vector<std::string> paths;
    for (const io::InputSpec& spec : specs) files.push_back(paths.emplace_back(spec.location));
    refuse_to_overwrite({request.report}, files);
    specs = choose_from_bags(paths, request, bags, rig);
    if (specs.empty()) return rig;
    if (!rig.was_chosen) bags.recording = nullptr;  // An arm's chains take a pass of their own.
  } else if (specs.size() == 1 && request.in_memory.empty()) {
    split_series(specs, rig.findings);
  }
  std::vector<io::InputSpec> on_disk;
  std::copy_if(specs.begin(), specs.end(), std::back_inserter(on_disk),
               [&](const io::InputSpec& spec) { return request.in_memory.count(spec.name) == 0; });
  if (specs.size() < 2) {
    io::open_inputs(on_disk, {}, bags);  // An input that cannot be read is the likelier mistake.
    throw Error("at least two inputs are needed: the reference, then each sensor");
  }

  const auto adjust = [&](const std::string& name, io::InputSpec& spec) {
    settings.adjust_reading(name, spec);
    files.insert(files.end(), {io::locate(spec.location).path, spec.times});
  };
  rig.opened = io::open_inputs(on_disk, adjust, bags);
  refuse_to_overwrite({request.state.path, request.history, request.report, request.write_urdf}, files);
  if (!request.report.empty()) report::check_destination(request.report);

  for (std::size_t i = 0; i < specs.size(); ++i) {
    const auto held = request.in_memory.find(specs[i].name);
    if (held == request.in_memory.end()) continue;
    io::InputSpec spec = specs[i];
    settings.adjust_reading(held->first, spec);
    insert_held_poses(rig.opened, i, spec, held->second);
  }
  std::vector<std::string> names;
  names.reserve(rig.opened.inputs.size());
  for (const Input& input : rig.opened.inputs) names.push_back(input.name);
  settings.check_cameras(names, rig.opened.bags);
  const auto has_board = [](const auto& report) { return report->has_board(); };
  if (bags.cameras.board && std::none_of(rig.opened.reports.begin(), rig.opened.reports.end(), has_board))
    rig.findings.push_back({Code::setting_unused, "", "no input holds pictures, so the board was not looked for"});
  if (!rig.was_chosen) describe_named(request, rig);
  warn_of_unknown_names(request.ignored, rig);
  if (!request.write_urdf.empty() && !rig.robot.urdf)
    throw Error("a corrected URDF needs the one to copy; give it with --urdf");
  return rig;
}

}  // namespace fastcal::job

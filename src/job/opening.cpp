#include "job/opening.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/escape.hpp"
#include "job/overwrites.hpp"
#include "read/bag/messages.hpp"
#include "read/location.hpp"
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

/// The inputs for a bag that came with no topics, which is read into `bags.recording`.
std::vector<io::InputSpec> choose_from_bag(const std::string& path, const Request& request, const io::BagReading& bags,
                                           OpenRig& rig) {
  io::Recording& recording = *bags.recording = io::read_recording(path, std::nullopt, bags);
  std::vector<std::string> frames;
  for (const io::SensorStream& stream : recording.streams) {
    if (stream.selection.child.empty()) frames.push_back(stream.child_frame);
  }
  rig.robot = describe_robot(std::move(rig.robot.urdf), {&recording.bag}, frames, rig.findings);
  const auto register_clouds = [&](io::SensorStream& stream, const io::SensorStream* reference) {
    const io::Spool<Observation> none;
    io::register_clouds(path, stream, reference != nullptr ? reference->samples : none, bags);
  };
  rig.choice = io::choose_rig(recording.streams, recording.bag.topics, rig.robot.tree,
                              {request.ignored, request.tolerance.has_value(), register_clouds, rig.robot.tf_prefix});
  rig.was_chosen = true;

  std::vector<io::InputSpec> specs;
  std::vector<std::string> chosen;
  std::string command = request.tolerance ? "fastcal check" : "fastcal calibrate";
  for (const io::SensorStream* stream : std::exchange(rig.choice.streams, {})) {
    specs.emplace_back().location = io::to_location(path, stream->selection);
    chosen.push_back(io::printable(specs.back().location.substr(path.size() + 1)));
    command += ' ' + io::shell_quote(specs.back().location);
    rig.measured.push_back({io::frame_named(stream->child_frame, rig.robot.tree, rig.robot.tf_prefix), stream->kind,
                            stream->origin == io::BagStream::Origin::scans});
  }
  if (request.tolerance) io::find_unmeasured(rig.choice, rig.measured, rig.robot.tree, rig.findings);
  if (specs.size() > 1) {
    rig.findings.insert(rig.findings.begin(),
                        {Code::inputs_chosen, "",
                         fmt::format("took {} as the reference, and {} as sensors. To choose otherwise, edit: {}",
                                     chosen[0], fmt::join(chosen.begin() + 1, chosen.end(), ", "), command)});
    return specs;
  }
  // That a robot's only sensor is dead is a check's answer, and no mistake of its user.
  if (std::any_of(rig.findings.begin(), rig.findings.end(),
                  [](const Finding& one) { return one.code == Code::not_measured; }))
    return {};
  std::vector<std::string> unused;
  unused.reserve(rig.choice.unused.size());
  for (const io::UnusedInput& one : rig.choice.unused)
    unused.push_back(io::printable(one.input) + " (" + one.why + ")");
  throw Error(fmt::format("{}: found {}, and a calibration needs two sensors. {}", io::printable(path),
                          chosen.empty() ? "no pose topic, no scans and no moving TF frame" : "only " + chosen[0],
                          unused.empty() ? "" : "Left out: " + io::list_names(unused)));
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
      const auto is_used = [&](const auto& report) { return io::bag::absolute(report->topic) == topic.name; };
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
  if (specs.size() == 1 && io::is_bag(specs[0].location)) {
    bags.recording = &whole;
    const std::string path = specs[0].location;
    refuse_to_overwrite({request.report}, {path, request.tuning.config, request.urdf});
    specs = choose_from_bag(path, request, bags, rig);
    if (specs.empty()) return rig;
  }
  std::vector<io::InputSpec> on_disk;
  std::copy_if(specs.begin(), specs.end(), std::back_inserter(on_disk),
               [&](const io::InputSpec& spec) { return request.in_memory.count(spec.name) == 0; });
  if (specs.size() < 2) {
    io::open_inputs(on_disk);  // An input that cannot be read is the likelier mistake.
    throw Error("at least two inputs are needed: the reference, then each sensor");
  }

  std::vector<std::string> files{request.tuning.config, request.urdf};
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
  if (!rig.was_chosen) describe_named(request, rig);
  warn_of_unknown_names(request.ignored, rig);
  if (!request.write_urdf.empty() && !rig.robot.urdf)
    throw Error("a corrected URDF needs the one to copy; give it with --urdf");
  return rig;
}

}  // namespace fastcal::job

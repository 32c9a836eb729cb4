#include "job/opening.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/escape.hpp"
#include "job/overwrites.hpp"
#include "odometry/lidar/cloud_odometry.hpp"
#include "read/location.hpp"
#include "rig/choice.hpp"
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

/// A URDF replaces the bag's tree. Xacro only adds to it, since its macros are not expanded.
io::RobotTree tree_of(io::RobotTree from_bags, const std::optional<io::Urdf>& urdf) {
  if (!urdf) return from_bags;
  if (!urdf->is_xacro()) return urdf->tree();
  io::RobotTree tree = urdf->tree();
  tree.merge(from_bags);
  return tree;
}

/// The inputs for a bag that came with no topics, which is read into `contents`.
std::vector<io::InputSpec> choose_from_bag(const std::string& path, const Request& request, const io::BagReading& bags,
                                           OpenRig& rig) {
  io::BagContents& contents = *bags.contents = io::read_whole_bag(
      path, [&](double fraction) { bags.progress("reading", fraction); }, bags.workers);
  io::RigChoice choice =
      io::choose_rig(contents.streams, tree_of(contents.tree, rig.urdf), request.tolerance.has_value());
  std::vector<io::InputSpec> specs;
  std::vector<std::string> chosen;
  std::string command = request.tolerance ? "fastcal check" : "fastcal calibrate";
  for (io::BagStream* stream : choice.streams) try {
      // Without KISS-ICP, or with clouds that cannot be read, the other sensors can still be calibrated.
      if (stream->needs_registering())
        io::register_clouds(path, *stream, choice.streams[0]->samples, bags.python,
                            [&](double fraction) { bags.progress("registering", fraction); });
      specs.emplace_back().location = io::to_location(path, stream->selection);
      chosen.push_back(io::printable(specs.back().location.substr(path.size() + 1)));
      command += ' ' + io::shell_quote(specs.back().location);
    } catch (const Error& error) {
      choice.left_out.push_back(fmt::format("{} ({})", io::printable(stream->selection.topic), error.what()));
    }

  const std::string left_out =
      choice.left_out.empty() ? "" : fmt::format("Left out: {}", fmt::join(choice.left_out, "; "));
  if (specs.size() < 2) {
    throw Error(fmt::format("{}: found {}, and a calibration needs two sensors. {}", io::printable(path),
                            chosen.empty() ? "no pose topic, no scans and no moving TF frame" : "only " + chosen[0],
                            left_out));
  }
  rig.notes.push_back(fmt::format("took {} as the reference, and {} as sensors. To choose otherwise, edit: {}",
                                  chosen[0], fmt::join(chosen.begin() + 1, chosen.end(), ", "), command));
  if (!left_out.empty()) rig.notes.push_back(left_out);
  return specs;
}

}  // namespace

OpenRig open_rig(const Request& request, const Settings& settings, Progress& progress, Workers& workers) {
  OpenRig rig;
  if (!request.urdf.empty()) rig.urdf.emplace(request.urdf);
  if (!request.write_urdf.empty() && !rig.urdf)
    throw Error("a corrected URDF needs the one to copy; give it with --urdf");

  io::BagContents whole;
  io::BagReading bags{[&](const char* stage, double fraction) { progress.reading_bag(stage, fraction); },
                      request.python, &workers};
  std::vector<io::InputSpec> specs = choose_inputs(request.inputs, settings);
  if (specs.size() == 1 && io::is_bag(specs[0].location)) {
    bags.contents = &whole;
    specs = choose_from_bag(specs[0].location, request, bags, rig);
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
  rig.opened.tree = tree_of(std::move(rig.opened.tree), rig.urdf);
  refuse_to_overwrite({request.state.path, request.history, request.report, request.write_urdf}, files);
  if (!request.report.empty()) report::check_destination(request.report);

  for (std::size_t i = 0; i < specs.size(); ++i) {
    const auto held = request.in_memory.find(specs[i].name);
    if (held == request.in_memory.end()) continue;
    io::InputSpec spec = specs[i];
    settings.adjust_reading(held->first, spec);
    insert_held_poses(rig.opened, i, spec, held->second);
  }
  return rig;
}

}  // namespace fastcal::job

#include "job/bag_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/escape.hpp"
#include "job/several_bags.hpp"
#include "odometry/odometry.hpp"
#include "read/location.hpp"
#include "rig/arm_chains.hpp"
#include "rig/frame_names.hpp"

namespace fastcal::job {
namespace {

/// Nothing that is known so far has moved, and there are sweeps of two sensors to lay on each other.
bool may_stand_still(const std::vector<io::SensorStream>& streams) {
  const auto has_sweeps = [](const io::SensorStream& one) {
    return one.origin == io::BagStream::Origin::scans || one.origin == io::BagStream::Origin::clouds;
  };
  const auto has_moved = [&](const io::SensorStream& one) {
    if (has_sweeps(one)) return !one.tracks.empty() && one.tracks[0]->breadth > 0.0 && !io::stood_still(one.tracks);
    return one.kind == SensorKind::pose && !one.is_deferred() && one.selection.child.empty() &&
           !io::is_parked(one.samples);
  };
  return std::count_if(streams.begin(), streams.end(), has_sweeps) > 1 &&
         std::none_of(streams.begin(), streams.end(), has_moved);
}

/// Registering is costly, so only the chosen streams are. One that fails leaves room for another.
io::RigChoice choose_and_register(io::SeveralBags& bags, io::Recording& recording, const io::RobotTree& tree,
                                  io::ChoiceRules rules) {
  for (;; recording = bags.joined()) {
    rules.standing_still = rules.standing_still && may_stand_still(recording.streams);
    io::RigChoice choice = io::choose_rig(recording.streams, recording.bag.topics, tree, rules);
    std::vector<io::SensorStream*> deferred;
    std::copy_if(choice.streams.begin(), choice.streams.end(), std::back_inserter(deferred),
                 [](const io::SensorStream* one) { return one->needs_registering(); });
    if (rules.standing_still && choice.streams.size() < 2) {
      rules.standing_still = false;
    } else if (deferred.empty()) {
      return choice;
    } else if (deferred[0] == choice.streams[0]) {
      bags.register_frames({deferred[0]}, nullptr);
    } else {
      bags.register_frames(deferred, choice.streams[0]);
    }
  }
}

/// At rest the sensors show only how they lie to each other.
void tell_of_unmeasured_base(OpenRig& rig) {
  const std::string& reference = rig.measured[0].frame;
  const std::vector<std::string> lineage = rig.robot.tree.rigid_lineage(reference);
  const auto base = std::find_if(lineage.begin() + 1, lineage.end(), io::is_base_name);
  if (base == lineage.end()) return;
  rig.findings.push_back(
      {Code::not_measured, reference,
       fmt::format("the robot stood still, so {} was not measured against {}, and the check cannot pass. Name the "
                   "sensors' topics to check them only against each other",
                   io::printable(reference), io::printable(*base))});
}

/// A check must not pass a sensor that died on the way. One that spans as long as the rest is only on another clock.
void tell_of_early_ends(OpenRig& rig) {
  constexpr double kLongestSilenceS = 10.0;  // Drivers stop a few seconds apart.
  const auto end_of = [](const io::SensorStream* one) {
    return one->samples.empty() ? 0.0 : to_seconds(one->samples.back().stamp_ns);
  };
  const auto span_of = [&](const io::SensorStream* one) {
    return one->samples.empty() ? 0.0 : end_of(one) - to_seconds(one->samples.front().stamp_ns);
  };
  for (const io::SensorStream* one : rig.choice.streams) {
    double silence_s = 0.0;
    for (const io::SensorStream* other : rig.choice.streams)
      silence_s = std::max(silence_s, std::min(end_of(other) - end_of(one), span_of(other) - span_of(one)));
    if (silence_s <= kLongestSilenceS || one->samples.empty()) continue;
    FindingsAbout{one->child_frame, rig.findings}(
        Code::not_measured, fmt::format("it gave nothing in the recording's last {:.0f} s", silence_s));
  }
}

std::vector<io::InputSpec> choose_arm(const io::ArmChains& arm, const std::string& path, OpenRig& rig) {
  std::vector<io::InputSpec> specs{{"", io::to_location(path, arm.hand_in_base), "", ""},
                                   {"", io::to_location(path, arm.marker_in_camera), "", ""}};
  for (io::InputSpec& spec : specs) spec.eye_to_hand = arm.is_camera_fixed;
  rig.choice = {};
  rig.findings = {
      {Code::inputs_chosen, "",
       fmt::format("took the bag for an arm's, with a {}. To choose otherwise, edit: fastcal calibrate {} {}{}",
                   arm.is_camera_fixed ? "fixed camera" : "camera on its hand", io::shell_quote(specs[0].location),
                   io::shell_quote(specs[1].location), arm.is_camera_fixed ? " --eye-to-hand" : "")}};
  return specs;
}

}  // namespace

std::vector<io::InputSpec> choose_from_bags(const std::vector<std::string>& paths, const Request& request,
                                            const io::BagReading& bags, OpenRig& rig) {
  io::SeveralBags all(paths, bags);
  io::Recording& recording = *bags.recording = all.joined();
  const std::string path = recording.path;
  std::vector<std::string> frames;
  for (const io::SensorStream& stream : recording.streams) {
    if (stream.selection.child.empty()) frames.push_back(stream.child_frame);
  }
  rig.robot = describe_robot(std::move(rig.robot.urdf), {&recording.bag}, frames, rig.findings);
  rig.choice =
      choose_and_register(all, recording, rig.robot.tree,
                          {request.ignored, request.tolerance && !request.tuning.earlier, rig.robot.tf_prefix, true});
  const std::optional<io::ArmChains> arm = rig.choice.streams.size() < 2 && paths.size() == 1
                                               ? io::find_arm(recording.streams, recording.bag.tree)
                                               : std::nullopt;
  if (arm) return choose_arm(*arm, path, rig);
  rig.was_chosen = true;
  const bool at_rest = std::all_of(rig.choice.streams.begin(), rig.choice.streams.end(),
                                   [](const io::SensorStream* one) { return io::stood_still(one->tracks); });

  for (std::size_t i = 1; i < rig.choice.streams.size(); ++i) {
    if (!all.is_outdated(*rig.choice.streams[i], *rig.choice.streams[0])) continue;
    FindingsAbout{rig.choice.streams[i]->child_frame, rig.findings}(
        Code::not_measured, "it does not move in the newest bag, so its result is that of the earlier ones");
  }

  if (request.tolerance && !at_rest) tell_of_early_ends(rig);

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
  if (request.tolerance && at_rest && specs.size() > 1) tell_of_unmeasured_base(rig);
  if (specs.size() > 1) {
    const std::string otherwise =
        paths.size() == 1 ? "To choose otherwise, edit: " + command : "Each join of two bags counts as a gap";
    rig.findings.insert(rig.findings.begin(),
                        {Code::inputs_chosen, "",
                         fmt::format("took {} as the reference, and {} as sensors. {}", chosen[0],
                                     fmt::join(chosen.begin() + 1, chosen.end(), ", "), otherwise)});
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

}  // namespace fastcal::job

#include "rig/coverage.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/escape.hpp"
#include "rig/devices.hpp"

namespace fastcal::io {
namespace {

bool may_come_from(const InputReport& derived, const InputReport& sensor) {
  if (derived.derivation == Derivation::localisation) return sensor.kind == SensorKind::pose;
  return derived.derivation == Derivation::fusion && !sensor.is_ranger();
}

/// The frame of an unused input. Data that names none, or that was moved to the body, may be that of a sensor in the
/// tree which its topic is named after.
std::vector<std::string> possible_frames(const UnusedInput& unused, const RobotTree& tree, const Devices& devices,
                                         const std::string& reference) {
  if (!unused.frame.empty() && !devices.is_body(unused.frame)) return {unused.frame};
  const std::string root = tree.rigid_lineage(reference).back();
  const Words topic = stem_of(unused.input, root);
  std::vector<std::string> frames;
  for (const std::string& frame : tree.below(root)) {
    const Words stem = stem_of(frame, root);
    if (is_sensor_name(stem) && !is_structure(stem) && !has_word(stem, {"mount"}) && share_a_word({stem[0]}, topic))
      frames.push_back(frame);
  }
  return frames;
}

}  // namespace

void find_unmeasured(const RigChoice& choice, const std::vector<MeasuredFrame>& measured, const RobotTree& tree,
                     Findings& findings) {
  const Devices devices(tree, choice.wheels_frame);
  Devices::Evidence evidence;
  for (const MeasuredFrame& one : measured) evidence.measured.push_back(one.frame);
  const auto is_unmeasured = [&](const UnusedInput& unused, const std::string& frame) {
    const bool is_world = std::any_of(measured.begin(), measured.end(), [&](const MeasuredFrame& one) {
      return tree.is_below(one.frame, frame) && !tree.between(frame, one.frame);
    });
    // That its IMU works does not vouch for a laser that is blind, nor a level scan for the tilt of its lidar.
    const auto vouches = [&](const MeasuredFrame& one) {
      const bool shows_as_much = one.kind == SensorKind::pose && !(one.from_scans && unused.code == Code::no_odometry);
      return (shows_as_much || severity_of(unused.code) == Severity::info) &&
             devices.root_of(one.frame, evidence) == devices.root_of(frame, evidence);
    };
    return tree.has(frame) && !is_world && std::none_of(measured.begin(), measured.end(), vouches);
  };
  for (const UnusedInput& unused : choice.unused) {
    const bool is_twin = unused.code == Code::redundant && !devices.is_body(unused.frame);
    if (!unused.is_sensor || unused.code == Code::ignored || is_twin) continue;
    // A topic with no message does not say whose it is, so it may be any sensor's.
    const bool is_nameless = unused.frame.empty() && (unused.code == Code::silent || unused.code == Code::no_odometry);
    const std::vector<std::string> frames =
        is_nameless ? std::vector<std::string>{""}
                    : possible_frames(unused, tree, devices, measured.empty() ? "" : measured[0].frame);
    const auto is_missed = [&](const std::string& frame) { return is_nameless || is_unmeasured(unused, frame); };
    if (frames.empty() || !std::all_of(frames.begin(), frames.end(), is_missed)) continue;
    const std::string& frame = frames[0];
    findings.push_back(
        {Code::not_measured, frame,
         fmt::format("{} was not measured ({}), so the check cannot pass. If that is as it should be, give --ignore {}",
                     printable(frame.empty() ? unused.input : frame + ", on " + unused.input + ","), unused.why,
                     shell_quote(unused.code == Code::frames_ambiguous ? frame : unused.input))});
  }
}

void find_circular(const Placement& placement, Findings& findings) {
  const PlacedInput& reference = placement.inputs()[0];
  for (auto input = placement.inputs().begin() + 1; input != placement.inputs().end(); ++input) {
    const bool of_reference = may_come_from(*reference.report, *input->report);
    if (!of_reference && !may_come_from(*input->report, *reference.report)) continue;
    FindingsAbout{input->name, findings}(Code::circular_reference,
                                         fmt::format("{} may have been computed from {} and the mount in the tree. If "
                                                     "so, this only repeats that mount, right or "
                                                     "wrong: compare with the wheels' own odometry",
                                                     printable((of_reference ? reference : *input).report->location),
                                                     printable((of_reference ? *input : reference).name)));
  }
}

}  // namespace fastcal::io

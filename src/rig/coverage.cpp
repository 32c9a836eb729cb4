#include "rig/coverage.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/escape.hpp"
#include "rig/devices.hpp"

namespace fastcal::io {
namespace {

bool may_come_from(const InputReport& derived, const InputReport& sensor) {
  const bool is_raw = sensor.from_scans || sensor.clouds;
  if (derived.derivation == Derivation::localisation) return sensor.kind == SensorKind::pose;
  return derived.derivation == Derivation::fusion && !is_raw;
}

}  // namespace

void find_unmeasured(const RigChoice& choice, const std::vector<MeasuredFrame>& measured, const RobotTree& tree,
                     Findings& findings) {
  const Devices devices(tree, choice.wheels_frame);
  Devices::Evidence evidence;
  for (const MeasuredFrame& one : measured) evidence.measured.push_back(one.frame);
  for (const UnusedInput& unused : choice.unused) {
    if (!unused.is_sensor || unused.code == Code::ignored) continue;
    // A topic with no message does not say whose it is, so it may be any sensor's.
    const bool is_nameless = unused.frame.empty() && (unused.code == Code::silent || unused.code == Code::no_odometry);
    const bool is_world = std::any_of(measured.begin(), measured.end(), [&](const MeasuredFrame& one) {
      return tree.is_below(one.frame, unused.frame) && !tree.between(unused.frame, one.frame);
    });
    const bool is_mounted = tree.has(unused.frame) && !is_world && !devices.is_body(unused.frame);
    // That its IMU works does not vouch for a laser that is blind.
    const auto vouches = [&](const MeasuredFrame& one) {
      return (one.kind == SensorKind::pose || severity_of(unused.code) == Severity::info) &&
             devices.root_of(one.frame, evidence) == devices.root_of(unused.frame, evidence);
    };
    const bool is_twin = unused.code == Code::redundant;
    if (!is_nameless && (!is_mounted || is_twin || std::any_of(measured.begin(), measured.end(), vouches))) continue;
    findings.push_back(
        {Code::not_measured, unused.frame,
         fmt::format("{} was not measured ({}), so the check cannot pass. If that is as it should be, give --ignore {}",
                     printable(unused.frame.empty() ? unused.input : unused.frame + ", on " + unused.input + ","),
                     unused.why, shell_quote(unused.input))});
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

#include "rig/wheels.hpp"

#include <algorithm>

#include "model/limits.hpp"
#include "rig/frame_names.hpp"

namespace fastcal::io {
namespace {

/// Between the left and the right wheels; zero if the tree lacks them.
double separation_in(const RobotTree& tree, const std::string& base) {
  std::array<double, 2> sides{};
  for (const std::string& frame : tree.children()) {
    const Words words = words_of(frame);
    if (!has_word(words, {"wheel"}) || !has_word(words, {"left", "right"})) continue;
    const RobotTree::Edge& edge = *tree.edge(frame);
    if (const std::optional<Pose> T_base_parent = tree.between(base, edge.parent))
      sides[has_word(words, {"left"}) ? 0 : 1] = (*T_base_parent * edge.T_parent_child).translation.y();
  }
  return sides[0] > 0.0 && sides[1] < 0.0 ? sides[0] - sides[1] : 0.0;
}

}  // namespace

bool seems_wheels(const Placement& placement, const Result& result, std::size_t input) {
  const InputReport& report = *placement.inputs()[input].report;
  const auto says_so = [&](const Estimate& one) {
    if (!one.odometry || one.odometry->of_reference != (input == 0)) return false;
    return one.kind == SensorKind::pose ? one.odometry->wheels : report.is_wheels;
  };
  if (!report.tracks.empty() || report.kind != SensorKind::pose) return false;
  return input == 0 ? std::any_of(result.sensors.begin(), result.sensors.end(), says_so)
                    : says_so(result.sensors[input - 1]);
}

// With the controller's multipliers m, l and r, wheels that turn through φ report
//   distance = radius (r φ_R + l φ_L) / 2   and   turn = radius (r φ_R − l φ_L) / (m · separation).
Wheels wheels_of(const Placement& placement, std::size_t input, const RigMember& member, bool has_ruler,
                 const WheelSigns& signs) {
  const Vector& values = member.state.values;
  const Vector sigmas = member.covariance.diagonal().cwiseMax(0.0).cwiseSqrt();
  const bool is_measured = has_ruler && sigmas[kScale] < kCheckedScaleSigma;
  const double distance = is_measured ? std::exp(values[kScale]) : 1.0;
  const double turn = std::exp(values[kTurnScale]);
  const double imbalance = 0.5 * values[kVeer] * separation_in(placement.tree(), placement.inputs()[input].measured);
  return {placement.inputs()[input].name,
          signs.travel * distance,
          signs.turn * turn,
          values[kVeer],
          values[kYawDrift],
          is_measured ? std::optional(distance * sigmas[kScale]) : std::nullopt,
          turn * sigmas[kTurnScale],
          sigmas[kVeer],
          sigmas[kYawDrift],
          turn / distance,
          (1.0 + imbalance) / distance,
          (1.0 - imbalance) / distance};
}

}  // namespace fastcal::io

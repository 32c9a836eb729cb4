#include "job/whole_rig.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "job/cameras.hpp"
#include "job/robot.hpp"
#include "job/wheel_units.hpp"
#include "job/withdraw.hpp"
#include "model/limits.hpp"
#include "model/status.hpp"
#include "rig/joints.hpp"
#include "rig/wheels.hpp"
#include "write/verdicts.hpp"

namespace fastcal::job {
namespace {

/// The rig may know two units to differ where their own fit could not tell.
void write_scale(const io::RigMember& root, const io::RigMember& member, Estimate& estimate) {
  const double log_scale = root.state.values[kScale] - member.state.values[kScale];
  const double sigma = std::sqrt(root.covariance(kScale, kScale) + member.covariance(kScale, kScale));
  if (estimate.scale_sigma || estimate.scale != 1.0 || std::abs(log_scale) < kClearSigmas * sigma) return;
  estimate.scale = std::exp(log_scale);
  estimate.scale_sigma = estimate.scale * sigma;
}

/// Writes the solution about `root` into a result about the same input, whose sensors are these `nodes`. An estimate
/// that the rest of the rig adds nothing to stays exactly as it is.
void write_solution(const RigEvidence& evidence, const io::RigSolution& solution, std::size_t root,
                    const std::vector<std::size_t>& nodes, const Options& options, Result& result) {
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const std::size_t node = nodes[i];
    Estimate& estimate = result.sensors[i];
    const std::optional<io::RigMember>& member = solution.members[node];
    const std::optional<io::RigMember>& origin = solution.members[root];
    estimate.floor_height = evidence.floor_heights[node];
    const auto adds = [&](const io::Factor& one) {
      return (one.from == node || one.to == node) && (one.source != io::Factor::Source::motion || one.from != root);
    };
    if (!member || !origin ||
        !(evidence.has_ruler || std::any_of(evidence.factors.begin(), evidence.factors.end(), adds)))
      continue;
    if (!is_trustworthy(estimate.status)) {
      withdraw(estimate.name, result, [](Code code) { return severity_of(code) == Severity::error; });
      const Estimate failed = std::exchange(estimate, evidence.links[node].value_or(Estimate{}));
      estimate.odometry.reset();
      estimate.world.reset();
      estimate.scale = 1.0;
      estimate.scale_sigma.reset();
      write_scale(*origin, *member, estimate);
      std::tie(estimate.name, estimate.time, estimate.kind, estimate.floor_height) =
          std::tie(failed.name, failed.time, failed.kind, failed.floor_height);
      estimate.status = evidence.statuses[node];
    }
    if (evidence.statuses[node] == Status::converging || evidence.statuses[root] == Status::converging)
      estimate.status = Status::converging;
    io::write_member(*member, options, estimate);
    if (!evidence.has_ruler) continue;
    const auto shows_scale = [&](const io::Factor& one) {
      return (one.from == node || one.to == node) && one.projection(kScale, kScale) > 0.0;
    };
    if (std::any_of(evidence.factors.begin(), evidence.factors.end(), shows_scale))
      write_scale(*origin, *member, estimate);
    if (!withdraw(estimate.name, result, [](Code code) { return code == Code::unit_suspect; })) continue;
    add_diagnostics(
        {{Code::unit_suspect, estimate.name,
          fmt::format(
              "{}: one of its units is {:.4g} of {}'s. The translation is in the metres of the lasers and lidars",
              estimate.name, estimate.scale, result.reference)}},
        result);
  }
}

/// A fit cannot tell which of two is wrong about a turn. The wheels' result does.
void assign_turns(const io::Placement& placement, Result& result, Findings& findings) {
  for (const Estimate& estimate : result.sensors) {
    if (!result.wheels || !estimate.odometry || estimate.odometry->wheels || !is_trustworthy(estimate.status) ||
        (estimate.odometry->of_reference ? placement.inputs()[0].name : estimate.name) != result.wheels->name)
      continue;
    withdraw(estimate.name, result, [](Code code) { return code == Code::unequal_turns; });
    const double excess = std::abs(result.wheels->turn_scale) / estimate.odometry->turn_scale - 1.0;
    if (std::abs(excess) < std::max(kUnequalTurns, kClearSigmas * estimate.odometry->turn_scale_sigma)) continue;
    FindingsAbout{estimate.odometry->of_reference ? estimate.name : result.reference, findings}(
        Code::unequal_turns,
        fmt::format("its turns are {:+.1f}% off those that the other sensors agree on, as with a wrong gyro scale",
                    100.0 * excess));
  }
}

/// The time of the last change that a laser, a lidar or a camera may have had.
double last_change(const io::Placement& placement, const Pairs& pairs) {
  double time = -HUGE_VAL;
  for (std::size_t i = 1; i < placement.inputs().size(); ++i) {
    const Estimate& estimate = pairs.hub.result.sensors[i - 1];
    if (!(placement.inputs()[i].report->tracks.empty() && placement.inputs()[0].report->tracks.empty()) &&
        is_trustworthy(estimate.status) && !estimate.changes.empty())
      time = std::max(time, estimate.changes.back().detected_at);
  }
  return time;
}

/// The same rig about the user's reference, which is the first of the hub's sensors.
Result about_reference(RigEvidence evidence, const Pairs& pairs, const Result& of_hub, const Options& options) {
  Result result = pairs.given.result;
  const std::vector<std::size_t>& order = pairs.hub.order;
  std::vector<std::size_t> nodes;
  evidence.nodes[1].guess.reset();
  for (std::size_t input = 1; input < order.size(); ++input) {
    const std::size_t node = nodes.emplace_back(std::find(order.begin(), order.end(), input) - order.begin());
    const Estimate& given = result.sensors[input - 1];
    evidence.nodes[node].held = given.held;
    evidence.nodes[node].guess =
        is_trustworthy(given.status) ? std::optional(given.T_reference_sensor()) : std::nullopt;
  }
  if (!evidence.has_ruler) std::swap(evidence.nodes[0].sigmas[kScale], evidence.nodes[1].sigmas[kScale]);
  write_solution(evidence, io::solve_rig(evidence.nodes, evidence.factors, 1), 1, nodes, options, result);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    // The reference has no estimate of its own, so its joint goes with the hub's.
    const Estimate& holder = of_hub.sensors[std::max<std::size_t>(nodes[i], 1) - 1];
    result.sensors[i].joint = holder.joint;
    result.sensors[i].export_refusal = holder.export_refusal;
  }
  return result;
}

/// Then a solve would only give each fit back.
bool is_only_pairs(const io::Placement& placement, const Pairs& pairs) {
  for (std::size_t i = 0; i < placement.inputs().size(); ++i) {
    if (placement.inputs()[i].report->is_ranger() || io::seems_wheels(placement, pairs.hub.result, i)) return false;
  }
  return pairs.links.empty() && pairs.hub.order[0] == 0 && pairs.signs.is_certain;
}

/// Two that were laid on each other are far surer of each other than of the base. Correcting only one would part them.
void correct_together(const std::vector<io::Factor>& factors, Result& result) {
  for (std::size_t round = 0; round < result.sensors.size(); ++round) {
    for (const io::Factor& factor : factors) {
      if (factor.source != io::Factor::Source::overlap || factor.from == 0 || factor.to == 0) continue;
      for (const auto& [one, other] : {std::pair(factor.from, factor.to), std::pair(factor.to, factor.from)}) {
        const std::optional<Joint>& corrected = result.sensors[one - 1].joint;
        Estimate& partner = result.sensors[other - 1];
        if (corrected && corrected->significant && partner.joint && io::keeps_joint(partner))
          partner.joint->significant = true;
      }
    }
  }
}

void refuse_joints(Result& result) {
  for (Estimate& estimate : result.sensors) {
    if (!is_trustworthy(estimate.status)) continue;
    estimate.status = Status::converging;
    estimate.joint.reset();
    estimate.export_refusal = "the wheels may turn or travel the other way than the robot does";
  }
}

}  // namespace

WholeRig solve_whole_rig(Session& session, Pairs pairs, Findings& findings) {
  const io::Placement placement = session.placement(pairs.hub.order);
  allow_for_lenses(placement, pairs.hub);
  allow_for_lenses(session.placement(), pairs.given);
  if (is_only_pairs(placement, pairs)) {
    check_cameras(placement, pairs.hub, nullptr, pairs.given.result, findings);
    io::find_joints(placement, session.request.only_significant, pairs.given.result, findings);
    refuse_unsound_joints(placement, false, pairs.given.result, findings);
    return {pairs.given.result, {}, 1.0, pictures_of(placement, {}, {}, {})};
  }
  const Options& options = session.settings.options();
  const io::BagReading bags{[&](const char* stage, double fraction) { session.progress.reading_bag(stage, fraction); }};
  const OverlapPlan plan{options, bags, last_change(placement, pairs)};
  const RigEvidence evidence = gather_evidence(session, pairs, placement, plan, findings);
  const io::RigSolution& solution = evidence.solution;

  WholeRig whole{pairs.hub.result, evidence.views};
  Result& result = whole.result;
  std::vector<std::size_t> nodes(result.sensors.size());
  std::iota(nodes.begin(), nodes.end(), 1);
  write_solution(evidence, solution, 0, nodes, options, result);
  for (const std::size_t node : nodes) {
    const std::optional<io::RigMember>& member = solution.members[node];
    if (!member) continue;
    const std::string& name = placement.inputs()[node].name;
    const auto is_its_blame = [&](const Finding& one) { return one.code == Code::at_fault && one.sensor == name; };
    findings.erase(std::remove_if(findings.begin(), findings.end(), is_its_blame), findings.end());
    if (member->measured_from) {
      const std::optional<io::RigMember>& holder = solution.members[*member->measured_from];
      FindingsAbout{name, findings}(Code::height_relative,
                                    fmt::format("its {} is measured from that of {}, which is held",
                                                holder && holder->held.size() > 1 ? "position" : "height",
                                                placement.inputs()[*member->measured_from].name));
    }
  }
  check_cameras(placement, pairs.hub, &evidence, result, findings);
  const bool is_unit_stated = session.settings.options_for(session.rig.opened.inputs[0].name).reference_unit_m > 0.0;
  if (!evidence.has_ruler && !is_unit_stated) allow_for_wheels_unit(placement, result, findings);
  io::find_joints(placement, session.request.only_significant, result, findings);
  correct_together(evidence.factors, result);
  if (pairs.hub.order[0] != 0) result = about_reference(evidence, pairs, result, options);
  if (const std::optional<io::RigMember>& reference = solution.members[pairs.hub.order[0] == 0 ? 0 : 1];
      reference && evidence.has_ruler)
    whole.reference_unit = std::exp(reference->state.values[kScale]);
  if (!pairs.signs.is_certain) refuse_joints(result);
  refuse_unsound_joints(session.placement(), evidence.has_ruler, result, findings);
  check_speeds(session.placement(), evidence.has_ruler || is_unit_stated, result, findings);
  hold_tilts(session.placement(), result, findings);
  if (session.recorder) whole.pictures = pictures_of(placement, evidence.rangers, solution, bags);

  for (const io::OverlapView& view : whole.views)
    result.overlaps.push_back({{view.names[0], view.names[1]}, view.before.distance_m, view.after.distance_m});
  const std::optional<io::RigMember> of_wheels = evidence.wheels ? solution.members[*evidence.wheels] : std::nullopt;
  const auto shows_turns = [](const io::Factor& one) { return one.projection(io::kTurnScale, io::kTurnScale) > 0.0; };
  if (!evidence.wheels || !of_wheels || !session.is_refined() || !pairs.signs.is_certain ||
      std::none_of(evidence.factors.begin(), evidence.factors.end(), shows_turns))
    return whole;
  const Wheels wheels = io::wheels_of(placement, *evidence.wheels, *of_wheels, evidence.has_ruler, pairs.signs);
  result.wheels = wheels;
  assign_turns(session.placement(), result, findings);
  if (!session.recorder || !whole.views.empty() || evidence.wheels != 0U || !session.tapes) return whole;
  for (const Ranger& ranger : evidence.rangers) {
    if (std::optional<io::OverlapView> view =
            view_by_wheels(ranger, session.tapes->samples(pairs.hub.order[0]), wheels, plan))
      whole.views.push_back(std::move(*view));
  }
  return whole;
}

}  // namespace fastcal::job

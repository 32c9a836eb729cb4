#include "job/rig_evidence.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/limits.hpp"
#include "model/status.hpp"
#include "overlap/camera_points.hpp"
#include "overlap/floor.hpp"
#include "rig/camera_checks.hpp"
#include "rig/rulers.hpp"
#include "rig/wheels.hpp"

namespace fastcal::job {
namespace {

constexpr double kContradiction = 36.0;  // A rise in χ². With six directions, chance gives it once in 300,000.

class Gatherer {
 public:
  Gatherer(const Session& session, const Pairs& pairs, const io::Placement& placement, Findings& findings)
      : session_(session), star_(pairs.hub), placement_(placement), inputs_(placement.inputs()), findings_(findings) {
    fits_ = fits_of(star_, session.is_refined());
    fits_.insert(fits_.end(), pairs.links.begin(), pairs.links.end());
  }

  RigEvidence gather(const OverlapPlan& plan) {
    evidence_.links.resize(inputs_.size());
    add_motion();
    solve();
    tell_of_links();
    evidence_.floor_heights.resize(inputs_.size());
    add_floors(plan.since);
    if (!session_.is_refined()) return result();
    find_rangers();
    if (evidence_.rangers.size() > 1) add_overlaps(plan);
    // Of those that only an overlap tied in.
    tell_of_links();
    add_floors(plan.since);
    return result();
  }

 private:
  [[nodiscard]] FindingsAbout about(std::size_t input) const { return {inputs_[input].name, findings_}; }

  RigEvidence result() {
    for (const std::size_t input : distrusted_)
      evidence_.statuses[input] = status_after(evidence_.statuses[input], Code::overlap_disagrees);
    evidence_.solution = solution_;
    return std::move(evidence_);
  }

  void solve() { solution_ = io::solve_rig(evidence_.nodes, evidence_.factors, 0); }

  /// A ranger's own odometry is a truer metre than the wheels are.
  [[nodiscard]] bool corrects_wheels(const io::PairFit& fit) const {
    return evidence_.wheels == fit.from && io::is_named_as_ranger(inputs_[fit.to]) &&
           io::disputes_metre(placement_, fit.to, fit.estimate);
  }

  void add_motion() {
    for (std::size_t i = inputs_.size(); i-- > 0;) {
      if (io::seems_wheels(placement_, star_.result, i)) evidence_.wheels = i;
    }
    for (const io::PairFit& fit : fits_) {
      const io::Factor& factor = evidence_.factors.emplace_back(io::factor_of(fit, evidence_.wheels));
      const bool has_ranger =
          inputs_[fit.from].report->is_ranger() || inputs_[fit.to].report->is_ranger() || corrects_wheels(fit);
      evidence_.has_ruler =
          evidence_.has_ruler || (fit.from == 0 && has_ranger && factor.projection(kScale, kScale) > 0.0);
    }
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      // A scale that is not 1 is the doing of whichever is no ruler, and else of the sensor.
      const auto doubts_unit = [&](const io::PairFit& fit) {
        const double least = evidence_.wheels == i ? kSameLogScale : 0.0;
        return (fit.from == i || fit.to == i) && !corrects_wheels(fit) &&
               std::abs(std::log(fit.estimate.scale)) > least;
      };
      io::RigNode& node = evidence_.nodes.emplace_back();
      node.sigmas = io::own_sigmas(*inputs_[i].report, evidence_.wheels == i,
                                   std::none_of(fits_.begin(), fits_.end(), doubts_unit));
      node.precedence = inputs_.size();
      evidence_.statuses.push_back(i == 0 ? Status::converged : star_.result.sensors[i - 1].status);
      if (i > 0) node.held = star_.result.sensors[i - 1].held;
      if (!is_trustworthy(evidence_.statuses[i])) node.guess = level_guess(i);
    }
    if (!evidence_.has_ruler) evidence_.nodes[0].sigmas[kScale] = 0.0;
    doubt_rulers();
  }

  /// The majority may be the ones that are wrong, so they too become less sure of the metre.
  void doubt_rulers() {
    const std::vector<double> errors = io::ruler_errors(placement_, fits_);
    for (std::size_t odd = 0; odd < inputs_.size(); ++odd) {
      if (errors[odd] == 0.0) continue;
      about(odd)(Code::rulers_disagree, fmt::format("its ranges are {:+.1f}% off those of the other lasers and lidars",
                                                    100.0 * std::expm1(errors[odd])));
      for (std::size_t i = 0; i < inputs_.size(); ++i) {
        double& sigma = evidence_.nodes[i].sigmas[kScale];
        if (inputs_[i].report->is_ranger())
          sigma = std::max(sigma, std::abs(errors[odd]) / (i == odd ? 1.0 : kClearSigmas));
      }
    }
  }

  /// A laser's fits are those of its level twin.
  [[nodiscard]] std::optional<Pose> level_guess(std::size_t input) const {
    if (input == 0) return Pose();
    const std::optional<Pose> guess = placement_.guess(input);
    const auto to_level = [&](std::size_t one) {
      return Pose(Vector3::Zero(), placement_.R_level_laser(one).value_or(Quaternion::Identity()));
    };
    return guess ? std::optional(to_level(0) * *guess * to_level(input).inverse()) : std::nullopt;
  }

  void tell_of_links() {
    for (const io::PairFit& link : fits_) {
      for (const auto& [input, partner] : {std::pair(link.to, link.from), std::pair(link.from, link.to)}) {
        if (!solution_.members[input] || is_trustworthy(evidence_.statuses[input])) continue;
        evidence_.statuses[input] = link.estimate.status;
        if (link.to == input) evidence_.links[input] = link.estimate;
        about(input)(Code::placed_through,
                     fmt::format("its motion gives no estimate against {}, so it was placed through {}",
                                 inputs_[0].name, inputs_[partner].name));
      }
    }
  }

  void add_floors(double since) {
    std::optional<double> hub_height = placement_.reference_height();
    if (const std::optional<double>& given = session_.request.reference_height) {
      const std::optional<Pose> T_hub_reference = star_.order[0] == 0 ? Pose() : placement_.guess(1);
      hub_height = T_hub_reference ? std::optional(*given - T_hub_reference->translation.z()) : std::nullopt;
    }
    const io::RigSolution before = solution_;
    for (std::size_t i = 1; i < inputs_.size(); ++i) {
      const std::optional<io::RigMember>& member = before.members[i];
      const io::CameraTrack* camera = inputs_[i].report->camera();
      if (!(inputs_[i].report->from_clouds || camera != nullptr) || !member || evidence_.floor_heights[i]) continue;
      const std::optional<io::RigMember>& holder = before.members[member->measured_from.value_or(i)];
      const double unit = evidence_.has_ruler ? std::exp(-member->state.values[kScale]) : 1.0;
      std::optional<io::Floor> floor = io::find_floor(
          camera != nullptr ? io::floor_clouds(*camera, to_stamp(since - member->state.values[kOffset]), unit)
                            : inputs_[i].report->tracks.back()->keyframes,
          hub_height, member->state.T_from_to, holder.value().held);
      if (!floor) continue;
      evidence_.floor_heights[i] = floor->height;
      if (floor->factor) {
        if (camera != nullptr)
          floor->factor->covariance.topLeftCorner<6, 6>() +=
              io::floor_allowance(*camera, member->state.T_from_to, floor->height);
        floor->factor->to = i;
        evidence_.factors.push_back(*floor->factor);
        solve();
        about(i)(Code::height_from_floor, "its height came from the floor that it saw, and so did most of its tilt");
      } else if (!hub_height && !member->held.empty()) {
        about(i)(Code::floor_unused, "the floor would give its height, if --reference-height gave that of " +
                                         session_.rig.opened.inputs[0].name);
      }
    }
  }

  void find_rangers() {
    const bool has_lidar =
        std::any_of(inputs_.begin(), inputs_.end(), [](const io::PlacedInput& one) { return one.report->from_clouds; });
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const io::PlacedInput& input = inputs_[i];
      const bool may_be_laid = input.report->camera() != nullptr && has_lidar && solution_.members[i];
      if (!(input.report->is_ranger() || may_be_laid) || input.report->inverted || input.found_inverted ||
          !placement_.moving_joint_between(i, 0).empty())
        continue;
      Ranger& ranger = evidence_.rangers.emplace_back(Ranger{i, input.name, input.report->tracks, level_guess(i)});
      const std::optional<io::RigMember>& member = solution_.members[i];
      if (!member || fits_.empty()) continue;
      ranger.fitted = member->state.T_from_to;
      ranger.offset = member->state.values[kOffset];
      const Vector variances = member->covariance.diagonal();
      const bool may_be_far = member->held.size() > (input.report->from_scans ? 1U : 0U);
      ranger.slack_m = kClearSigmas * (std::sqrt(variances.head<3>().sum()) +
                                       io::kTypicalRangeM * std::sqrt(variances.segment<3>(kRotation).sum())) +
                       (may_be_far ? 10.0 : 1.0) * kGuessSigmaM;
    }
    sort_rangers(evidence_.rangers);
    for (std::size_t i = 0; i < evidence_.rangers.size(); ++i)
      evidence_.nodes[evidence_.rangers[i].input].precedence = i;
  }

  /// Keeps these factors if they contradict each other no more than those so far.
  bool accept(const std::vector<io::Factor>& factors) {
    const io::RigSolution solution = io::solve_rig(evidence_.nodes, factors, 0);
    if (!(solution.chi_squared < solution_.chi_squared + kContradiction)) return false;
    evidence_.factors = factors;
    solution_ = solution;
    return true;
  }

  bool accept_overlap(io::Factor overlap) {
    std::vector<io::Factor> factors = evidence_.factors;
    for (const std::size_t end : {overlap.from, overlap.to}) {
      if (end > 0 && session_.settings.sensor_options(inputs_[end].name).time_offset)
        overlap.projection(kOffset, kOffset) = 0.0;
    }
    factors.push_back(overlap);
    if (accept(factors)) return true;
    factors.back().projection(kOffset, kOffset) = 0.0;
    if (accept(factors)) return true;
    // A fit that has a warning against it gives way.
    const std::size_t laid = overlap.to;
    if (evidence_.statuses[laid] != Status::converging || !solution_.members[overlap.from]) return false;
    const auto is_its_motion = [&](const io::Factor& one) {
      return one.source == io::Factor::Source::motion && one.from == 0 && one.to == laid;
    };
    factors.erase(std::remove_if(factors.begin(), factors.end(), is_its_motion), factors.end());
    evidence_.nodes[laid].guess = level_guess(laid);
    return accept(factors);
  }

  void add_overlaps(const OverlapPlan& plan) {
    std::vector<bool> is_laid(inputs_.size());
    for (const Laid& laid : lay_rangers(evidence_.rangers, plan)) {
      const std::size_t from = laid.factors[0].from;
      const std::size_t to = laid.factors[0].to;
      is_laid[from] = is_laid[to] = true;
      // The newest recording first, since the answer is to hold at the end.
      if (!accept_overlap(laid.factors.back())) {
        distrust(laid.factors.back(),
                 "where the motion puts it, so they were not used. One of the two may have been knocked near the "
                 "end, they may see different things, or one's odometry is biased");
        continue;
      }
      for (auto older = laid.factors.rbegin() + 1; older != laid.factors.rend(); ++older) {
        if (accept_overlap(*older)) continue;
        distrust(*older, "where they do now, in an earlier recording: one of the two has moved since");
        break;
      }
      if (!solution_.members[to]) continue;
      evidence_.views.push_back(laid.view);
      about(to)(Code::overlap_used,
                fmt::format("laid on the surfaces of {}, from {:.0f} mm apart to {:.0f} mm", inputs_[from].name,
                            1e3 * laid.view.before.distance_m, 1e3 * laid.view.after.distance_m));
    }
    for (const Ranger& ranger : evidence_.rangers) {
      if (!is_laid[ranger.input]) {
        about(ranger.input)(
            Code::no_overlap,
            ranger.fitted || ranger.described
                ? "it shares no surfaces with another laser or lidar, or lies too far from its guess to find them"
                : "to be laid on another laser or lidar, it needs a place in the robot's tree or a guess");
      }
      if (!solution_.members[ranger.input] || is_trustworthy(evidence_.statuses[ranger.input])) continue;
      evidence_.statuses[ranger.input] = Status::converged;
      if (!io::stood_still(ranger.tracks))
        about(ranger.input)(Code::placed_through,
                            "its own odometry is too poor to use, so only the surfaces that it saw placed it");
    }
  }

  /// The answer so far stands, but is no surer than this overlap allows.
  void distrust(const io::Factor& overlap, const char* apart_from) {
    const std::optional<io::RigMember>& from = solution_.members[overlap.from];
    const std::optional<io::RigMember>& to = solution_.members[overlap.to];
    if (!from || !to) return;
    const Pose& T_hub_map = from->state.T_from_to;
    const Vector6 apart = turned(T_hub_map.rotation,
                                 overlap.projection.topLeftCorner<6, 6>() *
                                     difference(overlap.measured.T_from_to, T_hub_map.inverse() * to->state.T_from_to));
    for (const std::size_t end : {overlap.from, overlap.to}) {
      for (io::Factor& factor : evidence_.factors) {
        if (factor.source == io::Factor::Source::motion && factor.to == end)
          factor.covariance.topLeftCorner<6, 6>() += 0.5 * apart * apart.transpose();
      }
      if (end != 0) distrusted_.push_back(end);
    }
    solve();
    about(overlap.to)(
        Code::overlap_disagrees,
        fmt::format("its surfaces fit those of {} best {:.0f} mm and {:.2f} deg from {}", inputs_[overlap.from].name,
                    1e3 * apart.head<3>().norm(), apart.tail<3>().norm() / kDegree, apart_from));
  }

  const Session& session_;
  const Star& star_;
  const io::Placement& placement_;
  const std::vector<io::PlacedInput>& inputs_;
  Findings& findings_;
  std::vector<io::PairFit> fits_;
  std::vector<std::size_t> distrusted_;
  RigEvidence evidence_;
  io::RigSolution solution_;  ///< Of the evidence so far.
};

}  // namespace

RigEvidence gather_evidence(const Session& session, const Pairs& pairs, const io::Placement& placement,
                            const OverlapPlan& plan, Findings& findings) {
  return Gatherer(session, pairs, placement, findings).gather(plan);
}

}  // namespace fastcal::job

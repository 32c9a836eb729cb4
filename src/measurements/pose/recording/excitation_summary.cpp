#include "measurements/pose/recording/excitation_summary.hpp"

#include "estimation/finish.hpp"
#include "measurements/pose/excitation.hpp"
#include "streams/stream.hpp"

namespace fastcal {
namespace {

std::vector<Vector6> held_by(const Excitation& excitation, std::size_t keyframes, const Options& options) {
  NormalEquations equations(kCommonSize);
  equations.information.topLeftCorner<6, 6>() = excitation;
  const double jitter = 2.0 * static_cast<double>(keyframes) * kTurnNoiseRad * kTurnNoiseRad;
  equations.noise.diagonal().head<3>().setConstant(jitter / std::pow(Noise::kNominalSigmaM, 2));
  equations.noise.diagonal().segment<3>(kRotation).setConstant(jitter / std::pow(Noise::kNominalSigmaRad, 2));
  const Problem problem(options, {std::nullopt, 0.0, 1.0});
  Estimate estimate;
  const Solution solution = solve(equations, problem.anchor, problem);
  write_values(assess(equations, ScoreCovariance(kCommonSize), solution, problem.anchor, problem), estimate);
  return estimate.held;
}

}  // namespace

ExcitationSummary summarise_excitation(ObservationSource& source, SensorKind kind) {
  const Options options;
  ExcitationSummary result;
  Stream stream(options, nullptr);
  stream.set_kind(kind);
  Excitation excitation = Excitation::Zero();
  Sample last_keyframe;
  Sample last_turned;  // Turns are summed in like steps for every kind, so that their totals compare.
  double unbroken_s = 0.0;
  double unbroken_steps = 0.0;
  Stamp previous_ns = 0;
  for (Observation pose; source.next(pose); previous_ns = pose.stamp_ns) {
    const Index gaps = stream.counts().gaps;
    if (is_inertial(kind)) pose.values.head<3>().setZero();  // Only its turns are judged.
    const PoseGate::Released released = stream.add(pose) ? stream.released() : PoseGate::Released{};
    if (result.poses++ > 0 && !released.new_log) {
      const double interval = to_seconds(pose.stamp_ns - previous_ns);
      result.duration_s += interval;
      result.longest_gap_s = std::max(result.longest_gap_s, interval);
      if (stream.counts().gaps == gaps) unbroken_s += interval, unbroken_steps += 1.0;
    }
    for (const Sample& sample : released) {
      if (sample.piece != last_keyframe.piece) last_turned = last_keyframe = sample;
      const double turned = to_pose(sample.pose).rotation.angularDistance(to_pose(last_turned.pose).rotation);
      if (turned >= options.keyframe_rotation_rad) result.turning_rad += turned, last_turned = sample;
      const Snapshot from{last_keyframe.pose};
      const Snapshot to{sample.pose};
      const Motion motion = motion_between({0.0, 0.0, true, from, from}, {0.0, 0.0, true, to, to});
      const double distance = motion.reference.linear.norm();
      const double turn = motion.reference.angular.norm();
      // At speed, the turn over one keyframe's distance is less than jitter.
      const bool is_near =
          distance < options.keyframe_translation_m || sample.stamp_ns - last_keyframe.stamp_ns < 2 * kSpeedReach;
      if (is_near && turn < options.keyframe_rotation_rad && motion.weight > 0.0) continue;
      excitation += excitation_of(motion, 1.0, false);
      result.path_length += distance;

      ++result.keyframes;
      last_keyframe = sample;
    }
  }
  const PoseGate::Counts& counts = stream.counts();
  result.gaps = static_cast<std::size_t>(counts.gaps + counts.jumps + counts.new_logs);
  if (unbroken_s > 0.0) result.rate_hz = unbroken_steps / unbroken_s;
  result.held = held_by(excitation, result.keyframes, options);
  // What another kind will show depends as much on the poses that it is compared with.
  if (kind != SensorKind::pose) result.held.clear();
  result.enough = static_cast<Index>(result.keyframes) >= rows_to_settle(options) && shows_enough(result.held, kind);
  return result;
}

}  // namespace fastcal

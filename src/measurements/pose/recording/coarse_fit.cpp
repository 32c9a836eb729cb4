#include "measurements/pose/recording/coarse_fit.hpp"

#include "measurements/pose/motion_agreement.hpp"
#include "measurements/pose/start.hpp"
#include "measurements/pose/wheel_path.hpp"
#include "streams/recording/log.hpp"

namespace fastcal {
namespace {

constexpr std::size_t kMaxCoarseKeyframes = 1500;
constexpr int kCoarseLevels = 3;
constexpr Index kCoarseOverlap = 2;
constexpr double kCoarser = 2.0;      // Keyframes twice as far apart: it wants reach, not precision.
constexpr double kNegligible = 1e-4;  // Residuals below this are all equally perfect.

constexpr double kGoodMisfit = 0.02;  // So close a fit is no accident.
constexpr double kGoodTurnMisfit = 0.1;
constexpr double kOnTheSpotM = 0.04;  // When the reference only turns, wrong conventions fit as well as right ones.

/// The distance that the reference's sampled path covers per keyframe of a full sample.
double spread_distance(const Track& track) {
  constexpr Index kStride = 16;
  double length = 0.0;
  for (Index i = track.begin() + kStride; i < track.end(); i += kStride) {
    if (track[i].piece == track[i - kStride].piece)
      length += (track[i].pose - track[i - kStride].pose).head<3>().norm();
  }
  return length / kMaxCoarseKeyframes;
}

}  // namespace

CoarseFit fit_poses_coarsely(const Track& reference, const Track& sensor, double offset, const Problem& problem) {
  const Options& options = *problem.options;
  const KeyframeSpacing spacing{
      std::max(kCoarser * options.keyframe_translation_m * problem.metre(), spread_distance(reference)),
      options.keyframe_rotation_rad};
  std::vector<Keyframe> keyframes;
  pair_tracks(
      reference, sensor, spacing,
      [&](double) {
        return Correction{offset, 1.0};
      },
      -HUGE_VAL, kMaxCoarseKeyframes, keyframes);
  correct_turns(keyframes);
  MotionTable table(static_cast<Index>(keyframes.size()), kCoarseLevels, kCoarseOverlap);
  for (const Keyframe& keyframe : keyframes) table.append(keyframe);

  const Rows rows{0, table.end()};
  Parameters initial = problem.anchor;
  initial.offset = offset;
  const Parameters parameters = closed_form_start(table, rows, initial, problem);
  const int level = clearest_level(table, rows.size());
  CoarseFit coarse{measure_agreement(table, rows, level, parameters, problem.metre()), kNegligible, keyframes.size(),
                   parameters.T_reference_sensor};
  const TwistComparer comparer(parameters);
  const Rows slots = table.slots(level, rows);
  double travel = 0.0;
  Matrix3 turns = Matrix3::Zero();
  for (Index slot = slots.begin; slot < slots.end; ++slot) {
    const Motion motion = table.motion(level, slot);
    const TwistPair twists = comparer.twists(motion);
    const double size = std::max(twists.reference.linear.norm(), twists.sensor.linear.norm());
    const double residual = std::min(twists.residual().linear.norm(), size);
    turns += motion.weight * twists.reference.angular * twists.sensor.angular.transpose();
    travel += motion.reference.linear.norm() / static_cast<double>(slots.size());
    coarse.residual += (motion.weight > 0.0 ? residual : 0.0) / static_cast<double>(slots.size());
  }
  coarse.tumbling = tumbling_of(turns);
  coarse.conclusive =
      travel < kOnTheSpotM || (coarse.agreement.misfits() < Eigen::Array2d(kGoodMisfit, kGoodTurnMisfit)).all();
  return coarse;
}

}  // namespace fastcal

#include "measurements/pose/recording/coarse_fit.hpp"

#include "measurements/pose/pose_residuals.hpp"
#include "measurements/pose/wheel_path.hpp"
#include "streams/recording/log.hpp"

namespace fastcal {
namespace {

constexpr double kCoarser = 2.0;  // Keyframes twice as far apart: it wants reach, not precision.

constexpr double kGoodTurnMisfit = 0.1;

}  // namespace

CoarseFit fit_poses_coarsely(const Track& reference, const Track& sensor, double offset, const Problem& problem) {
  const Options& options = *problem.options;
  const KeyframeSpacing spacing{kCoarser * options.keyframe_translation_m * problem.metre(),
                                options.keyframe_rotation_rad};
  std::vector<Keyframe> keyframes;
  pair_tracks(
      reference, sensor, spacing,
      [&](double) {
        return Correction{offset, 1.0};
      },
      -HUGE_VAL, kMaxJudged, keyframes);
  correct_turns(keyframes);
  PoseResiduals residuals({static_cast<Index>(keyframes.size()), kShortLevels, kLeastOverlap},
                          std::make_shared<PairErrors>(PairErrors{Noise(false), TurnFaults(false)}), problem);
  MotionTable& table = residuals.table;
  for (const Keyframe& keyframe : keyframes) table.append(keyframe);

  const Rows rows{0, table.end()};
  Parameters initial = problem.anchor;
  initial.offset = offset;
  const Parameters parameters = residuals.start(rows, initial, problem);
  CoarseFit coarse{rows.size() >= kFewestRows, residuals.agreement(rows, parameters), kLeastSigmaM,
                   parameters.T_reference_sensor};
  const TwistComparer comparer(parameters);
  double residuals_m = 0.0;
  const Index slots = table.for_each(table.clearest(rows.size()), rows, INT64_MAX, [&](const Motion& motion) {
    const TwistPair twists = comparer.twists(motion);
    const double size = std::max(twists.reference.linear.norm(), twists.sensor.linear.norm());
    residuals_m += std::min(twists.residual().linear.norm(), size);
  });
  coarse.residual += residuals_m / static_cast<double>(std::max<Index>(slots, 1));
  coarse.conclusive = (coarse.agreement.misfits() < Eigen::Array2d(kRealRelativeError, kGoodTurnMisfit)).all();
  return coarse;
}

}  // namespace fastcal

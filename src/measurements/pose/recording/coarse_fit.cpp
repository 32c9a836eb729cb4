#include "measurements/pose/recording/coarse_fit.hpp"

#include "measurements/pose/pose_residuals.hpp"
#include "measurements/pose/wheel_path.hpp"
#include "streams/recording/log.hpp"

namespace fastcal {
namespace {

constexpr std::size_t kMaxCoarseKeyframes = 1500;
constexpr double kCoarser = 2.0;      // Keyframes twice as far apart: it wants reach, not precision.
constexpr double kNegligible = 1e-4;  // Residuals below this are all equally perfect.

constexpr double kGoodMisfit = 0.02;  // So close a fit is no accident.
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
      -HUGE_VAL, kMaxCoarseKeyframes, keyframes);
  correct_turns(keyframes);
  PoseResiduals residuals({static_cast<Index>(keyframes.size()), kShortLevels, kLeastOverlap},
                          std::make_shared<PairErrors>(PairErrors{Noise(false), TurnFaults(false)}), problem);
  MotionTable& table = residuals.table;
  for (const Keyframe& keyframe : keyframes) table.append(keyframe);

  const Rows rows{0, table.end()};
  Parameters initial = problem.anchor;
  initial.offset = offset;
  const Parameters parameters = residuals.start(rows, initial, problem);
  const int level = table.clearest(rows.size());
  CoarseFit coarse{rows.size() >= kFewestRows, residuals.agreement(rows, parameters), kNegligible,
                   parameters.T_reference_sensor};
  const TwistComparer comparer(parameters);
  const Rows slots = table.slots(level, rows);
  for (Index slot = slots.begin; slot < slots.end; ++slot) {
    const Motion motion = table.motion(level, slot);
    const TwistPair twists = comparer.twists(motion);
    const double size = std::max(twists.reference.linear.norm(), twists.sensor.linear.norm());
    const double residual = std::min(twists.residual().linear.norm(), size);
    coarse.residual += (motion.weight > 0.0 ? residual : 0.0) / static_cast<double>(slots.size());
  }
  coarse.conclusive = (coarse.agreement.misfits() < Eigen::Array2d(kGoodMisfit, kGoodTurnMisfit)).all();
  return coarse;
}

}  // namespace fastcal

#include "measurements/pose/recording/whole_table.hpp"

#include "measurements/pose/pose_residuals.hpp"
#include "measurements/pose/recording/wandering_scale.hpp"
#include "measurements/pose/wheel_path.hpp"
#include "streams/pairing.hpp"
#include "streams/recording/log.hpp"

namespace fastcal {
namespace {

// Longer recordings get ordinary keyframes and less overlap; the very shortest get every motion.
constexpr std::size_t kMaxFineKeyframes = 4000;
constexpr Index kFullOverlapRows = 200;

constexpr std::size_t kMaxLogsSearched = 16;  // Keeps the cost linear when time jumps back all the while.

/// Logs are paired in order when both recordings have as many, and otherwise wherever their stamps overlap.
void pair_logs(const Logs& reference, const Logs& sensor, const KeyframeSpacing& spacing, double offset, double scale,
               const Course& course, std::vector<Keyframe>& keyframes) {
  Index later_runs = 0;
  const auto correction = [&](double time) {
    const Vector drift = course.drift(later_runs, time);
    const double factor = std::exp(drift[kScale]);
    return Correction{offset + drift[kOffset], factor, scale * factor};
  };
  const auto overlap = [&](const Track& a, const Track& b) {
    return !a.empty() && !b.empty() && to_seconds(a[a.begin()].stamp_ns - b[b.end() - 1].stamp_ns) < offset &&
           to_seconds(a[a.end() - 1].stamp_ns - b[b.begin()].stamp_ns) > offset;
  };
  const std::size_t first_log =
      reference.size() - std::min(static_cast<std::size_t>(course.later_runs) + 1, reference.size());
  const bool in_order = reference.size() == sensor.size() || sensor.size() > kMaxLogsSearched;
  for (std::size_t i = first_log; i < reference.size(); ++i) {
    later_runs = static_cast<Index>(reference.size() - 1 - i);
    for (std::size_t j = in_order ? i : 0; j < (in_order ? std::min(i + 1, sensor.size()) : sensor.size()); ++j) {
      if (!overlap(reference[i], sensor[j])) continue;
      pair_tracks(reference[i], sensor[j], spacing, correction, i == first_log ? course.first_time : -HUGE_VAL,
                  SIZE_MAX, keyframes);
    }
  }
}

MotionTable tabulate(const std::vector<Keyframe>& keyframes, double offset) {
  const auto rows = static_cast<Index>(keyframes.size());
  int levels = 1;
  while (levels < kRefinedLevels && 2 * span_of(levels) <= rows) ++levels;
  const Index overlap =
      rows <= kFullOverlapRows ? rows : (keyframes.size() <= kMaxFineKeyframes ? kRefinedOverlap : kLeastOverlap);
  MotionTable table(rows, levels, span_of(static_cast<int>(std::log2(overlap))));
  for (Keyframe keyframe : keyframes) {
    keyframe.offset = offset;  // Any drift is taken as known, and only the constant part is fitted.
    table.append(keyframe);
  }
  return table;
}

}  // namespace

double refined_spacing(Index online_rows) {
  constexpr double kFine = 0.25;
  constexpr double kFinest = 0.125;  // About an odometry's jitter.
  const double share = static_cast<double>(online_rows) / (kFine * kMaxFineKeyframes);
  return share < 1.0 ? std::clamp(share, kFinest, kFine) : 1.0;
}

std::unique_ptr<Residuals> whole_table(const Logs& reference, const Logs& sensor, const Course& course,
                                       const Parameters& parameters, const Problem& problem, Index online_rows) {
  const KeyframeSpacing usual = spacing_of(*problem.options, problem.metre());
  const double fineness = refined_spacing(online_rows);
  const bool is_short = fineness < 1.0;
  // Scaled so that the sensor must move as far as it had to online.
  const double known_scale = course.established ? parameters.scale * fineness : 0.0;
  std::vector<Keyframe> keyframes;
  pair_logs(reference, sensor, {fineness * usual.distance, fineness * usual.angle}, parameters.offset, known_scale,
            course, keyframes);
  if (keyframes.size() < static_cast<std::size_t>(kFewestRows)) return nullptr;
  const bool robust = problem.options->robust;
  auto errors =
      std::make_shared<PairErrors>(PairErrors{Noise(robust), robust ? correct_turns(keyframes) : TurnFaults(false)});
  errors->scale_range = course.range.row(kScale);
  if (robust && course.established && problem.layout.is_free(kScale))
    errors->levelled_range = level_scale(keyframes, parameters, problem.metre());
  auto table = std::make_unique<PoseResiduals>(tabulate(keyframes, parameters.offset), std::move(errors), problem,
                                               is_short ? 2 : 1);
  for (std::size_t i = 0; i < keyframes.size(); i += keyframes.size() / kSampled + 1)
    table->pairings.push_back({to_pose(keyframes[i].reference.pose), to_pose(keyframes[i].sensor.pose)});
  return table;
}

}  // namespace fastcal

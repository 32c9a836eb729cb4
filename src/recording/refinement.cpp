#include "recording/refinement.hpp"

#include "warnings.hpp"

namespace fastcal {
namespace {

// Longer recordings get ordinary keyframes and less overlap; the very shortest get every motion.
constexpr std::size_t kMaxFineKeyframes = 4000;
constexpr Index kFullOverlapRows = 200;
constexpr Index kLongOverlap = 2;
constexpr std::size_t kMinKeyframes = 7;

constexpr std::size_t kMaxLogsSearched = 16;  // Keeps the cost linear when time jumps back all the while.
constexpr int kMaxPairings = 5;
constexpr double kPairedCloseEnough = 0.01;  // Seconds. Within it the linear model of the offset is exact enough.

// More wander than this over a recording is drift to follow, not noise in the online estimate.
constexpr double kOffsetDrift = 0.015;
constexpr double kLogScaleDrift = 0.08;
constexpr double kDriftSigmas = 5.0;
// Over fewer memories the online estimate is too nearly the mean itself. The gap is in its own standard deviations.
constexpr double kCreepMemories = 4.0;
constexpr double kCreepSigmas = 3.5;

/// Leaving out the highest and the lowest tenth, where a poor start would be.
double range(const std::vector<OnlineHistory::Point>& points, double (*value)(const Correction&)) {
  std::vector<double> values;
  values.reserve(points.size());
  for (const auto& point : points) values.push_back(value(point.correction));
  const auto tenth = static_cast<std::ptrdiff_t>(values.size() / 10);
  std::nth_element(values.begin(), values.begin() + tenth, values.end());
  const double low = *(values.begin() + tenth);
  std::nth_element(values.begin(), values.end() - 1 - tenth, values.end());
  return *(values.end() - 1 - tenth) - low;
}

/// A fit to all the data gives the mean of a mount that creeps. That shows as a recording of several memories whose end
/// the online estimate places well away from that mean.
bool has_crept(const Estimate& refined, const Tracker& tracker, double duration_s) {
  const Estimate& online = tracker.estimate();
  if (online.status != Status::converged || duration_s < kCreepMemories * tracker.sensor_options().memory_s)
    return false;
  Vector6 gap = difference(online.T_reference_sensor(), refined.T_reference_sensor());
  for (const Estimate* estimate : {&online, &refined}) {
    for (const Vector6& held : estimate->held) gap -= held * held.dot(gap);
  }
  const auto apart = [&](int block) {
    return gap.segment<3>(block).norm() > kCreepSigmas * std::sqrt(online.covariance.block<3, 3>(block, block).trace());
  };
  return apart(kTranslation) || apart(kRotation);
}

/// The clock offset and scale over time, relative to their last values; flat unless they drifted.
class Drift {
 public:
  Drift(const std::vector<OnlineHistory::Point>& points, const Estimate& online) : points_(points) {
    if (points.empty()) return;
    offset_range_ = range(points, [](const Correction& correction) { return correction.offset; });
    log_scale_range_ = range(points, [](const Correction& correction) { return std::log(correction.scale); });
    if (offset_range_ < std::max(kOffsetDrift, kDriftSigmas * online.time_offset_sigma.value_or(HUGE_VAL)))
      offset_range_ = 0.0;
    if (log_scale_range_ < kLogScaleDrift) log_scale_range_ = 0.0;
  }

  [[nodiscard]] Correction at(double time) const {
    if (offset_range_ == 0.0 && log_scale_range_ == 0.0) return {};
    const auto later = std::lower_bound(points_.begin(), points_.end() - 1, time,
                                        [](const auto& point, double t) { return point.time < t; });
    const Correction& last = points_.back().correction;
    return {offset_range_ > 0.0 ? later->correction.offset - last.offset : 0.0,
            log_scale_range_ > 0.0 ? later->correction.scale / last.scale : 1.0};
  }

  void warn(const std::string& name, std::vector<std::string>& warnings) const {
    if (offset_range_ > 0.0) {
      warnings.push_back(name + ": its clock offset moved by over " + rounded(offset_range_, 2) +
                         " s and was followed; the value given is that at the end");
    }
    if (log_scale_range_ > 0.0) {
      warnings.push_back(name + ": its scale drifted by over " + rounded(100.0 * std::expm1(log_scale_range_), 3) +
                         "% and was followed; the value given is that at the end");
    }
  }

 private:
  const std::vector<OnlineHistory::Point>& points_;
  double offset_range_ = 0.0;
  double log_scale_range_ = 0.0;
};

/// Logs are paired in order when both recordings have as many, and otherwise wherever their stamps overlap.
void pair_logs(const Logs& reference, const Logs& sensor, const KeyframeSpacing& spacing, double offset, double scale,
               const Drift& drift, const OnlineHistory& history, std::vector<Keyframe>& keyframes) {
  const auto correction = [&](double time) {
    const Correction relative = drift.at(time);
    return Correction{offset + relative.offset, relative.scale, scale * relative.scale};
  };
  const auto overlap = [&](const Track& a, const Track& b) {
    return !a.empty() && !b.empty() && to_seconds(a[a.begin()].stamp_ns - b[b.end() - 1].stamp_ns) < offset &&
           to_seconds(a[a.end() - 1].stamp_ns - b[b.begin()].stamp_ns) > offset;
  };
  keyframes.clear();
  const bool in_order = reference.size() == sensor.size() || sensor.size() > kMaxLogsSearched;
  for (std::size_t i = history.first_log; i < reference.size(); ++i) {
    for (std::size_t j = in_order ? i : 0; j < (in_order ? std::min(i + 1, sensor.size()) : sensor.size()); ++j) {
      if (!overlap(reference[i], sensor[j])) continue;
      pair_tracks(reference[i], sensor[j], spacing, correction, i == history.first_log ? history.first_time : -HUGE_VAL,
                  SIZE_MAX, keyframes);
    }
  }
}

MotionTable tabulate(const std::vector<Keyframe>& keyframes, double offset) {
  const auto rows = static_cast<Index>(keyframes.size());
  int levels = 1;
  while (levels < kRefinedLevels && 2 * span_of(levels) <= rows) ++levels;
  const Index overlap =
      rows <= kFullOverlapRows ? rows : (keyframes.size() <= kMaxFineKeyframes ? kRefinedOverlap : kLongOverlap);
  MotionTable table(rows, levels, span_of(static_cast<int>(std::log2(overlap))));
  for (Keyframe keyframe : keyframes) {
    keyframe.offset = offset;  // Any drift is taken as known, and only the constant part is fitted.
    table.append(keyframe);
  }
  return table;
}

}  // namespace

void OnlineHistory::add(const Tracker& tracker, std::size_t log) {
  const Estimate& estimate = tracker.estimate();
  const bool changed = tracker.change_log().count() != changes_seen;
  if (changed) {
    changes_seen = tracker.change_log().count();
    first_log = log;
    first_time = estimate.changes.back().time;
  }
  if (changed || log != followed_log_) followed.clear();
  followed_log_ = log;
  if (tracker.established() && estimate.status != Status::inconsistent) {
    followed.push_back({estimate.time, {tracker.parameters().offset, tracker.parameters().scale}});
  }
}

std::optional<Estimate> refine(const Logs& reference, const Logs& sensor, const Tracker& tracker,
                               const OnlineHistory& history, std::vector<std::string>& warnings) {
  const Problem& problem = tracker.problem();
  const Drift drift(history.followed, tracker.estimate());
  const KeyframeSpacing usual = spacing_of(*problem.options, problem.metre);
  const bool is_short = static_cast<double>(tracker.keyframes()) < kRefinedSpacing * kMaxFineKeyframes;
  const double fineness = is_short ? kRefinedSpacing : 1.0;
  const KeyframeSpacing spacing{fineness * usual.distance, fineness * usual.angle};

  // Scaled so that the sensor must move as far as it had to online.
  const double known_scale = tracker.established() ? tracker.parameters().scale * fineness : 0.0;
  Parameters initial = tracker.parameters();
  if (!tracker.estimate().time_offset_sigma) initial.offset = problem.anchor.offset;
  Fit result{initial, Noise(problem.options->robust)};
  std::vector<Keyframe> keyframes;
  for (int pairing = 0; pairing < kMaxPairings; ++pairing) {
    const double offset = result.parameters.offset;
    pair_logs(reference, sensor, spacing, offset, known_scale, drift, history, keyframes);
    if (keyframes.size() < kMinKeyframes) return std::nullopt;
    const MotionTable table = tabulate(keyframes, offset);
    constexpr int kIterations = 30;
    result = fit(table, {0, table.end()}, problem, result.parameters, result.noise, {pairing == 0, true, kIterations});
    if (!result.agreement.rigid() || std::abs(result.parameters.offset - offset) < kPairedCloseEnough) break;
  }

  // As many keyframes as the online rule would need to see it settle.
  const bool enough =
      static_cast<Index>(keyframes.size()) >= Index{problem.options->same_count} * problem.options->window_size;
  Estimate estimate = tracker.estimate();
  result.assessment.allow_for_unequal_turns(result.agreement.turn_excess());
  result.assessment.write(estimate);
  write_fit_quality(result.noise, result.agreement, estimate);
  estimate.status = status_of(result.assessment, result.agreement, result.settled && enough);
  if (history.first_time > -HUGE_VAL) tracker.change_log().measure(estimate.changes, estimate.T_reference_sensor());
  estimate.time = keyframes.back().time;
  if (has_crept(estimate, tracker, keyframes.back().time - keyframes.front().time)) {
    warnings.push_back(
        estimate.name +
        ": its mount crept during the recording, so this is the online estimate at the end, not a fit to all the data");
    return std::nullopt;
  }
  if (result.agreement.rigid()) drift.warn(estimate.name, warnings);
  return estimate;
}

}  // namespace fastcal

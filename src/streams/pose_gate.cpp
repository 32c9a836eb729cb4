#include "streams/pose_gate.hpp"

#include <utility>

#include "geometry/hot.hpp"

namespace fastcal {
namespace {

// Odometry survives a shorter dropout, and a source of 2 Hz holds its pose for less.
constexpr double kMinGapSeconds = 0.6;
constexpr Index kWarmUp = 8;            // Errors seen before any is judged.
constexpr double kClip = 3.0;           // One wild value counts as at most this many typical ones.
constexpr double kTypicalErrors = 6.0;  // About ten standard deviations.
constexpr double kSpeedChange = 0.5;    // A share of the predicted step is always allowed, for noiseless data.
constexpr double kHarmless = 0.01;      // Metres or radians: smaller errors are left to the robust loss.

/// The weight of the newest of `count` values in a running average. The usual case is spared a division.
double newest_share(Index count) { return count == kAveraged ? 1.0 / kAveraged : 1.0 / static_cast<double>(count); }

Coordinates rate_between(const Sample& from, const Sample& to) {
  return (to.pose - from.pose) * (1e9 / static_cast<double>(to.stamp_ns - from.stamp_ns));
}

/// Distance and, near enough, angle.
Eigen::Array2d magnitudes(const Coordinates& step) {
  const auto square = [&](int i) { return step[i] * step[i]; };
  return Eigen::Array2d(square(0) + square(1) + square(2), 4.0 * (square(3) + square(4) + square(5) + square(6)))
      .sqrt();
}

void match_sign(Sample& sample, const Sample& previous) {
  const Coordinates& a = sample.pose;
  const Coordinates& b = previous.pose;
  if (a[3] * b[3] + a[4] * b[4] + a[5] * b[5] + a[6] * b[6] < 0.0) sample.pose.tail<4>() *= -1.0;
}

}  // namespace

FASTCAL_HOT PoseGate::Released PoseGate::add(Stamp stamp_ns, const Coordinates& pose,
                                             const Eigen::Vector2d& stated_variance) {
  ++counts_.poses;
  const bool first = !std::exchange(started_, true);
  const Stamp interval_ns = stamp_ns - newest_ns_;
  const bool new_log = !first && starts_new_log(newest_ns_, stamp_ns);
  if (!first && !new_log && interval_ns < kMinInterval) {
    if (interval_ns <= 0) ++counts_.late;
    return {};
  }
  newest_ns_ = stamp_ns;
  Sample sample{stamp_ns, pose, period_, last_.piece, stated_variance};
  if (first || new_log) return begin_piece(sample, new_log);

  const bool gap = gap_ || (intervals_ > 0 &&
                            static_cast<double>(interval_ns) > 1e9 * std::max(kMinGapSeconds, kGapPeriods * period_));
  // Some drivers publish each pose again until the next. Only when it lasts does the sensor really stand.
  const bool repeated = !gap && held_back_ == 0 && sample.pose.cwiseAbs() == last_.pose.cwiseAbs();
  const Stamp fresh_ns = stamp_ns - (held_back_ > 0 ? suspects_.back() : last_).stamp_ns;
  if (repeated && !standing_ && static_cast<double>(fresh_ns) < 1e9 * kMinGapSeconds) return {};
  if (!repeated || standing_) {
    const double interval = static_cast<double>(fresh_ns) * 1e-9;
    const double counted = intervals_ == 0 ? interval : std::min(interval, kGapPeriods * period_);
    intervals_ = std::min(intervals_ + 1, kAveraged);
    sample.period = period_ += (counted - period_) * newest_share(intervals_);
  }
  standing_ = repeated;
  if (gap) {
    ++counts_.gaps;
    return begin_piece(sample, false);
  }

  match_sign(sample, last_);
  if (!screen_ || !has_rate_) return accept(sample);
  const bool on_track = continues(last_, rate_, sample, true);
  return on_track && held_back_ <= kSuspects ? accept(sample) : hold_back(sample);
}

bool PoseGate::continues(const Sample& from, const Coordinates& rate, const Sample& sample, bool learn) {
  const double interval = static_cast<double>(sample.stamp_ns - from.stamp_ns) * 1e-9;
  const Coordinates predicted = rate * interval;
  const Eigen::Array2d error = magnitudes(sample.pose - from.pose - predicted);
  // Acceleration makes the error grow with the square of the interval, but a suspect must not wait its way in.
  const double periods = std::max(1.0, std::abs(interval) / period_);
  const double stretch = held_back_ == 0 ? periods * periods : periods;
  const Eigen::Array2d typical = typical_error_;
  const bool warm = errors_ >= kWarmUp;
  if (learn) {
    errors_ = std::min(errors_ + 1, kAveraged);
    Eigen::Array2d counted = error * (1.0 / stretch);
    if (warm) counted = counted.min(kClip * typical + kHarmless / kTypicalErrors);
    typical_error_ += (counted - typical).matrix() * newest_share(errors_);
  }
  const Eigen::Array2d excess = error - kHarmless - kTypicalErrors * stretch * typical;
  return !warm || (excess <= 0.0).all() || (excess <= kSpeedChange * magnitudes(predicted)).all();
}

PoseGate::Released PoseGate::begin_piece(const Sample& sample, bool new_log) {
  counts_.new_logs += new_log ? 1 : 0;
  counts_.outliers += held_back_;
  held_back_ = 0;
  gap_ = has_rate_ = false;
  last_ = sample;
  ++last_.piece;
  return {&last_, 1, new_log};
}

PoseGate::Released PoseGate::accept(const Sample& sample) {
  counts_.outliers += held_back_;
  held_back_ = 0;
  rate_ = rate_between(last_, sample);
  has_rate_ = true;
  last_ = sample;
  return {&last_, 1, false};
}

PoseGate::Released PoseGate::hold_back(const Sample& sample) {
  auto& [oldest, middle, newest] = suspects_;
  oldest = middle;
  middle = newest;
  newest = sample;
  if (held_back_ > 0) match_sign(newest, middle);
  if (++held_back_ < kSuspects) return {};
  const Coordinates rate = rate_between(oldest, middle);
  if (!continues(middle, rate, newest, false)) return {};

  // If the new speed leads back to the last good sample, the robot only changed speed sharply.
  const bool jumped = held_back_ > kSuspects || !continues(oldest, rate, last_, false);
  for (Sample& suspect : suspects_) suspect.piece += jumped ? 1 : 0;
  counts_.jumps += jumped ? 1 : 0;
  counts_.outliers += held_back_ - kSuspects;
  held_back_ = 0;
  rate_ = rate_between(middle, newest);
  last_ = newest;
  return {suspects_.data(), kSuspects, false};
}

void PoseGate::visit_buffers(Archive& archive) {
  archive(started_, gap_, standing_, has_rate_, period_, intervals_, errors_, typical_error_, rate_, held_back_);
  archive.stamp(newest_ns_);
  last_.visit(archive);
  for (Sample& suspect : suspects_) suspect.visit(archive);
}

void PoseGate::visit_counts(Archive& archive) {
  archive(counts_.poses, counts_.late, counts_.outliers, counts_.jumps, counts_.gaps, counts_.new_logs);
}

}  // namespace fastcal

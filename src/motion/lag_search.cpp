#include "motion/lag_search.hpp"

namespace fastcal {
namespace {

constexpr Stamp kStep = 50'000'000;       // Fine enough for the linear estimate of the offset to take over.
constexpr Stamp kHalfWidth = 2 * kStep;   // Speeds are averaged over 0.2 s against jitter.
constexpr double kStepRetained = 0.9975;  // Per step: a memory of 20 s.
constexpr double kMinCompared = 60.0;     // Three seconds.
constexpr double kMaxMismatchLeft = 0.4;  // The best lag must leave this share of the mismatch, at most.
constexpr double kMinMismatch = 1e-4;     // (rad/s)²: steadier turning than this shows no lag.
constexpr double kMinLagSteps = 1.5;      // Closer than this, the linear estimate does better.
constexpr double kMaxDifference = 1.0;    // rad/s: bounds what one bad pose can add.

/// In rad/s, or negative where the track does not say.
double turning_speed(const Track& track, Stamp stamp_ns, Index& hint) {
  const auto change = track.change_about(stamp_ns, kHalfWidth, hint);
  return change ? change->tail<4>().norm() / to_seconds(kHalfWidth) : -1.0;
}

}  // namespace

void LagSearch::restart(double offset) {
  *this = {};
  centre_ns_ = to_stamp(offset);
}

void LagSearch::advance(const Track& reference, const Track& sensor, Stamp stamp_ns) {
  const Stamp until = shift(stamp_ns, -(kReach * kStep + 2 * kHalfWidth));
  if (stamp_ns_ < shift(until, -to_stamp(1.0))) {  // What lies further back is gone from the tracks.
    stamp_ns_ = shift(until, -to_stamp(1.0));
    sensor_speeds_.setConstant(-1.0);
  }
  for (; stamp_ns_ < until; stamp_ns_ += kStep) {
    // Entry i is the sensor's speed at this moment if the offset is the centre plus (i - kReach) steps.
    std::copy_backward(sensor_speeds_.data(), sensor_speeds_.data() + kLags - 1, sensor_speeds_.data() + kLags);
    sensor_speeds_[0] = turning_speed(sensor, shift(stamp_ns_ + kReach * kStep, -centre_ns_), sensor_hint_);
    const double speed = turning_speed(reference, stamp_ns_, reference_hint_);
    if (speed < 0.0) continue;
    const Lags known = (sensor_speeds_ >= 0.0).cast<double>();
    mismatch_ =
        kStepRetained * mismatch_ + known * (sensor_speeds_ - speed).square().min(kMaxDifference * kMaxDifference);
    compared_ = kStepRetained * compared_ + known;
  }
}

std::optional<double> LagSearch::better_than(double current) const {
  if (compared_.minCoeff() < kMinCompared) return std::nullopt;
  const Lags mean = mismatch_ / compared_;
  Eigen::Index best = 0;
  const double lowest = mean.minCoeff(&best);
  const double step = to_seconds(kStep);
  const double present = (current - to_seconds(centre_ns_)) / step + kReach;
  if (best == 0 || best == kLags - 1 || !(present >= 0.0 && present <= kLags - 1.0)) return std::nullopt;
  const double at_present = mean[std::lround(present)];
  if (std::abs(present - static_cast<double>(best)) < kMinLagSteps || at_present < kMinMismatch ||
      lowest > kMaxMismatchLeft * std::min(at_present, mean.mean())) {
    return std::nullopt;
  }
  const double vertex = parabola_vertex(mean[best - 1], lowest, mean[best + 1]);
  return to_seconds(centre_ns_) + (static_cast<double>(best - kReach) + vertex) * step;
}

void LagSearch::visit(Archive& archive) {
  archive.stamp(centre_ns_);
  archive.stamp(stamp_ns_);
  archive(reference_hint_, sensor_hint_, sensor_speeds_, mismatch_, compared_);
}

}  // namespace fastcal

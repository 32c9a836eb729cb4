#include "streams/lag_search.hpp"

namespace fastcal {
namespace {

constexpr Stamp kHalfWidth = 2 * LagSearch::kFineStep;  // Speeds are averaged over 0.2 s against jitter.
constexpr double kMemorySeconds = 20.0;
constexpr double kMinCompared = 60.0;  // Steps.
// The share of the mismatch that the best lag may leave; half that far out, where chance has more tries.
constexpr double kMaxMismatchLeft = 0.4;
constexpr double kMaxGainError = 0.5;   // Of wheels with a wrong track.
constexpr double kMinMismatch = 1e-4;   // (rad/s)²: steadier turning than this shows no lag.
constexpr double kMinLagSteps = 1.5;    // Closer than this, the linear estimate does better.
constexpr double kMaxDifference = 1.0;  // rad/s: bounds what one bad pose can add.

}  // namespace

/// In rad/s or units a second, or negative where the track does not say.
double LagSearch::speed_of(const Track& track, Stamp stamp_ns, Index& hint) const {
  const auto change = track.change_about(stamp_ns, kHalfWidth, hint);
  if (!change) return -1.0;
  return (speed_ == Speed::turning ? change->tail<4>().norm() : 0.5 * change->head<3>().norm()) /
         to_seconds(kHalfWidth);
}

void LagSearch::restart(double offset) {
  *this = LagSearch(step_ns_, speed_);
  centre_ns_ = to_stamp(offset);
}

void LagSearch::advance(const Track& reference, const Track& sensor, Stamp stamp_ns) {
  const Stamp until = shift(stamp_ns, -(kReach * step_ns_ + 2 * kHalfWidth));
  if (stamp_ns_ < shift(until, -to_stamp(1.0))) {  // What lies further back is gone from the tracks.
    stamp_ns_ = shift(until, -to_stamp(1.0));
    sensor_speeds_.setConstant(-1.0);
  }
  const double retained = 1.0 - to_seconds(step_ns_) / kMemorySeconds;
  for (; stamp_ns_ < until; stamp_ns_ += step_ns_) {
    // Entry i is the sensor's speed at this moment if the offset is the centre plus (i - kReach) steps.
    std::copy_backward(sensor_speeds_.data(), sensor_speeds_.data() + kLags - 1, sensor_speeds_.data() + kLags);
    sensor_speeds_[0] = speed_of(sensor, shift(stamp_ns_ + kReach * step_ns_, -centre_ns_), sensor_hint_);
    const double speed = speed_of(reference, stamp_ns_, reference_hint_);
    if (speed < 0.0) continue;
    const Lags known = (sensor_speeds_ >= 0.0).cast<double>();
    const Lags excess = known * (sensor_speeds_ - speed).min(kMaxDifference).max(-kMaxDifference);
    mismatch_ = retained * mismatch_ + excess.square();
    excess_in_step_ = retained * excess_in_step_ + excess * speed;
    compared_ = retained * compared_ + known;
    moments_ = retained * moments_ + Eigen::Array3d(1.0, speed, speed * speed);
  }
}

std::optional<double> LagSearch::better_than(double current) const {
  if (compared_.minCoeff() < kMinCompared) return std::nullopt;
  // At the start of a turn, a sensor that turns too far looks early. So each lag is allowed the gain that fits it best.
  const Lags gain = (excess_in_step_ / (moments_[2] + kMinMismatch)).min(kMaxGainError).max(-kMaxGainError);
  const Lags mean = (mismatch_ - gain * (2.0 * excess_in_step_ - gain * moments_[2])) / compared_;
  Eigen::Index best = 0;
  const double lowest = mean.minCoeff(&best);
  const double step = to_seconds(step_ns_);
  const double present = (current - to_seconds(centre_ns_)) / step + kReach;
  if (best == 0 || best == kLags - 1 || !(present >= 0.0 && present <= kLags - 1.0)) return std::nullopt;
  const double at_present = mean[std::lround(present)];
  if (std::abs(present - static_cast<double>(best)) < kMinLagSteps || at_present < kMinMismatch ||
      lowest > (step_ns_ == kFineStep ? 1.0 : 0.5) * kMaxMismatchLeft * std::min(at_present, mean.mean())) {
    return std::nullopt;
  }
  // A lag can only cause a mismatch of the order of the reference's own variance. More than that is a bad pose.
  const double variance = moments_[2] / moments_[0] - std::pow(moments_[1] / moments_[0], 2);
  if (at_present - lowest > 4.0 * variance) return std::nullopt;
  const double vertex = parabola_vertex(mean[best - 1], lowest, mean[best + 1]);
  return to_seconds(centre_ns_) + (static_cast<double>(best - kReach) + vertex) * step;
}

void LagSearch::visit(Archive& archive) {
  archive.stamp(centre_ns_);
  archive.stamp(stamp_ns_);
  archive(reference_hint_, sensor_hint_, sensor_speeds_, mismatch_, excess_in_step_, compared_, moments_);
}

}  // namespace fastcal

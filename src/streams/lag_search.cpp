#include "streams/lag_search.hpp"

namespace fastcal {
namespace {

constexpr double kMemorySeconds = 20.0;
constexpr double kMinCompared = 60.0;  // Steps.
// The share of the mismatch that the best lag may leave; half that far out, where chance has more tries.
constexpr double kMaxMismatchLeft = 0.4;
constexpr double kMaxGainError = 0.5;   // Of wheels with a wrong track.
constexpr double kMinMismatch = 1e-4;   // (rad/s)²: steadier turning than this shows no lag.
constexpr double kMinLagSteps = 1.5;    // Closer than this, the linear estimate does better.
constexpr double kMaxDifference = 1.0;  // rad/s: bounds what one bad pose can add.

}  // namespace

void LagSearch::restart(double offset) {
  *this = LagSearch(step_ns_, speed_);
  centre_ns_ = to_stamp(offset);
}

void LagSearch::advance(const Track& reference, const Track& sensor, Stamp stamp_ns) {
  const Stamp until = shift(stamp_ns, -(kReach * step_ns_ + 2 * kSpeedReach));
  if (stamp_ns_ < shift(until, -to_stamp(1.0))) {  // What lies further back is gone from the tracks.
    stamp_ns_ = shift(until, -to_stamp(1.0));
    sensor_speeds_.setConstant(-1.0);
  }
  const double retained = 1.0 - to_seconds(step_ns_) / kMemorySeconds;
  for (; stamp_ns_ < until; stamp_ns_ += step_ns_) {
    // Entry i is the sensor's speed at this moment if the offset is the centre plus (i - kReach) steps.
    std::copy_backward(sensor_speeds_.data(), sensor_speeds_.data() + kLags - 1, sensor_speeds_.data() + kLags);
    sensor_speeds_[0] = sensor.speed(speed_, shift(stamp_ns_ + kReach * step_ns_, -centre_ns_), sensor_hint_);
    const double speed = reference.speed(speed_, stamp_ns_, reference_hint_);
    if (speed < 0.0) continue;
    const Lags known = (sensor_speeds_ >= 0.0).cast<double>();
    const Lags excess = known * (sensor_speeds_ - speed).min(kMaxDifference).max(-kMaxDifference);
    mismatch_ = retained * mismatch_ + excess.square();
    excess_in_step_ = retained * excess_in_step_ + excess * speed;
    compared_ = retained * compared_ + known;
    squared_speed_ = retained * squared_speed_ + speed * speed;
  }
}

std::optional<double> LagSearch::better_than(double current) const {
  if (compared_.minCoeff() < kMinCompared) return std::nullopt;
  // At the start of a turn, a sensor that turns too far looks early. So each lag is allowed the gain that fits it best.
  const Lags gain = (excess_in_step_ / (squared_speed_ + kMinMismatch)).min(kMaxGainError).max(-kMaxGainError);
  const Lags mean = (mismatch_ - gain * (2.0 * excess_in_step_ - gain * squared_speed_)) / compared_;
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
  const double vertex = parabola_vertex(mean[best - 1], lowest, mean[best + 1]);
  return to_seconds(centre_ns_) + (static_cast<double>(best - kReach) + vertex) * step;
}

void LagSearch::visit(Archive& archive) {
  archive.stamp(centre_ns_);
  archive.stamp(stamp_ns_);
  archive(reference_hint_, sensor_hint_, sensor_speeds_, mismatch_, excess_in_step_, compared_, squared_speed_);
}

}  // namespace fastcal

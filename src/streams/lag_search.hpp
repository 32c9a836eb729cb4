#pragma once

#include <optional>

#include "streams/track.hpp"

namespace fastcal {

/// Seconds. The live search and the estimate cover an offset this small, and it needs no defence against chance.
inline constexpr double kOneClock = 1.05;

/// Where the parabola through three evenly spaced values turns, in steps from the middle one, which is the extreme.
inline double parabola_vertex(double before, double middle, double after) {
  const double curvature = before - 2.0 * middle + after;
  return curvature != 0.0 ? std::clamp(0.5 * (before - after) / curvature, -0.5, 0.5) : 0.0;
}

/// Finds a clock offset live, by comparing how fast the two sensors turn at each lag.
class LagSearch {
 public:
  /// The steps of the two searches. The first is fine enough for the linear estimate of the offset to take over.
  static constexpr Stamp kFineStep = 50'000'000;
  static constexpr Stamp kCoarseStep = 4 * kFineStep;
  static constexpr Index kReach = 24;  ///< Steps on each side.
  /// In seconds: the largest offset that it finds.
  static constexpr double kWidest = 1e-9 * static_cast<double>(kCoarseStep * kReach);

  explicit LagSearch(Stamp step_ns, Speed speed = Speed::turning) : step_ns_(step_ns), speed_(speed) {}
  /// How far behind the keyframer it reads: tracks must keep this much.
  [[nodiscard]] Stamp history_ns() const { return (2 * kReach + 12) * step_ns_; }

  /// Forgets what it has seen, and searches about `offset` from now on.
  void restart(double offset);
  /// Reads both tracks as far as they are known to be complete, which is `stamp_ns` on the reference's clock.
  void advance(const Track& reference, const Track& sensor, Stamp stamp_ns);
  /// An offset that fits far better than `current`, if there is one.
  [[nodiscard]] std::optional<double> better_than(double current) const;
  void visit(Archive& archive);

 private:
  static constexpr Index kLags = 2 * kReach + 1;
  using Lags = Eigen::Array<double, kLags, 1>;

  Stamp step_ns_;
  Speed speed_;
  Stamp centre_ns_ = 0;
  Stamp stamp_ns_ = -kMaxStamp;  ///< The next moment to compare.
  Index reference_hint_ = 0;
  Index sensor_hint_ = 0;
  Lags sensor_speeds_ = Lags::Constant(-1.0);  ///< Newest first, negative where unknown.
  Lags mismatch_ = Lags::Zero();
  Lags excess_in_step_ = Lags::Zero();  ///< Σ (the sensor's speed − the reference's) · the reference's
  Lags compared_ = Lags::Zero();
  double squared_speed_ = 0.0;  ///< Σ (the reference's speed)²
};

}  // namespace fastcal

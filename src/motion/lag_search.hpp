#pragma once

#include <optional>

#include "motion/track.hpp"

namespace fastcal {

/// Where the parabola through three evenly spaced values turns, in steps from the middle one, which is the extreme.
inline double parabola_vertex(double before, double middle, double after) {
  const double curvature = before - 2.0 * middle + after;
  return curvature != 0.0 ? std::clamp(0.5 * (before - after) / curvature, -0.5, 0.5) : 0.0;
}

/// Finds a clock offset of up to a second, live, by comparing how fast the two sensors turn at each lag. Turning speed
/// needs no calibration, so this works before there is one.
class LagSearch {
 public:
  /// How far behind the keyframer it reads: tracks must keep this much.
  static constexpr double kHistorySeconds = 3.0;

  /// Forgets what it has seen, and searches about `offset` from now on.
  void restart(double offset);
  /// Reads both tracks as far as they are known to be complete, which is `stamp_ns` on the reference's clock.
  void advance(const Track& reference, const Track& sensor, Stamp stamp_ns);
  /// An offset that fits far better than `current`, if there is one.
  [[nodiscard]] std::optional<double> better_than(double current) const;
  void visit(Archive& archive);

 private:
  static constexpr Index kReach = 24;  // Lags on each side.
  static constexpr Index kLags = 2 * kReach + 1;
  using Lags = Eigen::Array<double, kLags, 1>;

  Stamp centre_ns_ = 0;
  Stamp stamp_ns_ = -kMaxStamp;  ///< The next moment to compare.
  Index reference_hint_ = 0;
  Index sensor_hint_ = 0;
  Lags sensor_speeds_ = Lags::Constant(-1.0);  ///< Newest first, negative where unknown.
  Lags mismatch_ = Lags::Zero();
  Lags compared_ = Lags::Zero();
};

}  // namespace fastcal

#pragma once

#include "estimation/persistence.hpp"
#include "geometry/rotation.hpp"

namespace fastcal {

// Well above the jitter of any usable odometry.
inline constexpr double kClearDistanceM = 0.1;
inline constexpr double kClearTurnRad = 0.1;

/// Do two streams move as one rigid body? Learned noise cannot say, since it grows to cover any misfit. So this counts
/// the clear turns and the clear displacements on which the two sensors match to within a share of their size.
struct Agreement {
  static constexpr double kBenefitOfDoubt = 4.0;  ///< In motions: one bad keyframe must not decide.
  static constexpr double kSoundShare = 0.8;      ///< Sound pairs agree on nine motions in ten or more.

  Eigen::Vector2d clear = Eigen::Vector2d::Zero();  ///< Displacements, turns.
  Eigen::Vector2d matched = Eigen::Vector2d::Zero();
  Eigen::Vector2d misfit = Eigen::Vector2d::Zero();  ///< Σ min(1, |residual| / size)
  double equal_angles = 0.0;                         ///< The clear turns that match in size, whatever their axes.
  Vector3 turn_products = Vector3::Zero();  ///< Over the clear turns a and b: Σ |a|², Σ |b|² and Σ |a| |b|. Not saved.
  Persistence persistence;

  enum Half { displacement, turn };
  /// Counts one motion, as both sensors saw it. Below `least` neither stands clear of jitter.
  /// `leeway` is the share of an odometry's errors that the sensors are allowed.
  void count(Half half, const Vector3& reference, const Vector3& sensor, double least, double leeway = 1.0);

  /// The lower of the two shares, from 0 to 1.
  [[nodiscard]] double share() const;
  [[nodiscard]] bool reaches(double least) const {
    return (matched.array() + kBenefitOfDoubt >= least * (clear.array() + kBenefitOfDoubt)).all();
  }
  [[nodiscard]] bool rigid() const;
  /// From 1 for a sound pair down to 0 for one that is barely rigid.
  [[nodiscard]] double soundness() const;
  /// Most of the clear turns match, if there are any.
  [[nodiscard]] bool turns_match() const { return 2.0 * matched[1] >= clear[1]; }
  /// Rigid or not, one odometry is poor or the mount is loose.
  [[nodiscard]] bool poor() const;
  /// Nothing speaks against the clocks or the conventions.
  [[nodiscard]] bool healthy() const;
  /// The mean relative residuals.
  [[nodiscard]] Eigen::Array2d misfits() const;
  /// With `displaces`, the newer counts displace old ones beyond a bounded number.
  void add(const Agreement& newer, bool displaces = false);
  void visit(Archive& archive);
};

}  // namespace fastcal

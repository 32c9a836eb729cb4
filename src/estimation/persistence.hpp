#pragma once

#include "geometry/rotation.hpp"
#include "state/archive.hpp"

namespace fastcal {

/// A test of serial correlation. Noise that is independent from one motion to the next averages out, and the covariance
/// may shrink without end. Most real odometry also has errors that persist for minutes, and those do not.
struct Persistence {
  /// Each normalised residual is compared with the mean of this many earlier ones, which share no pose with it.
  static constexpr int kLags = 4;

  double products = 0.0;  ///< Σ residual · mean of the earlier ones
  double squares = 0.0;   ///< Σ residual²
  double count = 0.0;
  double squared_error = 0.0;   ///< Σ residual², in units of length...
  double squared_travel = 0.0;  ///< ...and the same for the motions.

  // The same test on the residuals' sizes, each from 0 to 1 (McLeod and Li).
  Vector3 sizes = Vector3::Zero();
  double size_products = 0.0;
  double size_squares = 0.0;
  double travel_by_turn = 0.0;  ///< Σ distance · angle
  double squared_turn = 0.0;

  /// That the errors persist, against that they are independent.
  [[nodiscard]] double probability() const;
  /// That their size persists. It then depends on the surroundings or the motion, and so, unseen, does their mean.
  [[nodiscard]] double size_probability() const;
  /// The residual, as a share of the motion.
  [[nodiscard]] double relative_error() const;
  /// Of the path, where it turns. An error in a share of the travel there passes for that share of this in the lever
  /// arm.
  [[nodiscard]] double turning_radius() const { return squared_turn > 0.0 ? travel_by_turn / squared_turn : 0.0; }
  /// With `displaces`, the newer sums displace old ones beyond a bounded number.
  void add(const Persistence& newer, bool displaces = false);
  void visit(Archive& archive);
};

}  // namespace fastcal

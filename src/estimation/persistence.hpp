#pragma once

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

  /// That the errors persist, against that they are independent.
  [[nodiscard]] double probability() const;
  /// The residual, as a share of the motion.
  [[nodiscard]] double relative_error() const;
  Persistence& operator+=(const Persistence& other);
  /// Adds newer sums, which displace old ones beyond a bounded number.
  void update(const Persistence& newer);
  void visit(Archive& archive) { archive(products, squares, count, squared_error, squared_travel); }
};

}  // namespace fastcal

#pragma once

#include "fastcal/pose.hpp"
#include "model/layout.hpp"

namespace fastcal::io {

// How two sensors relate: as in a pair's layout, and then by the faults of a turn. The scales are logarithms.
inline constexpr int kTurnScale = kCommonSize;
inline constexpr int kVeer = kTurnScale + 1;
inline constexpr int kYawDrift = kVeer + 1;
inline constexpr int kRelationSize = kYawDrift + 1;

struct Relation {
  Pose T_from_to;
  /// From `kOffset` on; the first six are unused. The offset is `to`'s, and the others are `from`'s over `to`'s.
  Vector values = Vector::Zero(kRelationSize);
};

/// Evidence from any source on how two sensors of a rig relate.
struct Factor {
  enum class Source { motion, floor, overlap } source;
  std::size_t from;
  std::size_t to;
  Relation measured;
  /// Onto the directions that it shows. It says nothing along any other.
  Matrix projection = Matrix::Zero(kRelationSize, kRelationSize);
  Matrix covariance = Matrix::Zero(kRelationSize, kRelationSize);  ///< Within them.
  bool in_units_of_to = false;                                     ///< Otherwise the translation is in metres.

  Eigen::Vector2d depth = Eigen::Vector2d::Zero();  ///< Of a camera that was laid, as in Alignment.

  /// Adds a value that is independent of the others.
  void show(int row, double value, double sigma);
};

/// The inverse of a symmetric matrix within the directions that `projection` keeps, and zero along the others.
Matrix inverse_within(const Matrix& matrix, const Matrix& projection);

}  // namespace fastcal::io

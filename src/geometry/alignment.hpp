#pragma once

#include "geometry/rotation.hpp"

namespace fastcal {

/// The weight, beside the data, of what only decides a rotation that they leave open.
inline constexpr double kTieBreak = 1e-4;

struct Alignment {
  Matrix3 R;
  Vector3 main_axis;                    ///< Among the a: the rotation about it is the least certain.
  Vector3 strengths = Vector3::Zero();  ///< The singular values, falling.

  /// The vectors leave the spin about the main axis open.
  [[nodiscard]] bool has_one_axis() const {
    constexpr double kSecondAxisShare = 0.05;
    return strengths[1] < kSecondAxisShare * strengths[0];
  }
};

/// Wahba's problem: the rotation that best turns vectors b into vectors a, from Σ a bᵀ.
Alignment align(const Matrix3& products);

}  // namespace fastcal

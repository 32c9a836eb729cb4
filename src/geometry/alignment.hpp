#pragma once

#include "geometry/rotation.hpp"

namespace fastcal {

struct Alignment {
  Matrix3 R;
  Vector3 main_axis;                    ///< Among the a: the rotation about it is the least certain.
  Vector3 strengths = Vector3::Zero();  ///< The singular values, falling.
};

/// Wahba's problem: the rotation that best turns vectors b into vectors a, from Σ a bᵀ.
Alignment align(const Matrix3& products);

}  // namespace fastcal

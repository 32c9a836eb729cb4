#pragma once

// The hot loop: residuals, weights and normal equations. Plain numbers only, since it is compiled once for each
// instruction set.

#include <array>
#include <cstddef>

#include "measurements/common/weights.hpp"
#include "measurements/pose/motion_columns.hpp"

namespace fastcal {

struct KernelInput {
  std::array<double, 9> rotation{};  ///< Row by row.
  std::array<double, 3> translation{};
  double offset = 0.0;
  double scale = 1.0;
  const MotionRun* runs = nullptr;
  std::size_t run_count = 0;
  const std::array<KernelWeights, 2>* weights = nullptr;  ///< For each level: translation, rotation.
};

/// With S the Jacobian of the two sensors' mean twist and D that of half their difference, and rotations taken
/// about the point halfway between the sensors. Matrices are symmetric, and only their upper triangles are filled.
struct KernelSums {
  std::array<double, 64> information{};  ///< Σ Sᵀ W S
  std::array<double, 64> noise{};    ///< Σ Dᵀ W D, in the diagonal blocks (translation, rotation, offset, scale).
  std::array<double, 8> gradient{};  ///< Σ Sᵀ W r
  double lag_noise = 0.0;            ///< Σ (Dᵀ W D)_offset · (offset − the motion's own offset)
};

/// Eigen, one motion at a time: the definition, and the fallback.
KernelSums sum_plain(const KernelInput& input);
/// The same sums, with the widest vectors that this processor has.
KernelSums sum_vectorised(const KernelInput& input);
/// The instruction set that `sum_vectorised` uses, such as "AVX2".
const char* instruction_set();

}  // namespace fastcal

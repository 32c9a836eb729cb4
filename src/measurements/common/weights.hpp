#pragma once

// Plain numbers only, since the vector kernel includes this.

#include <array>

namespace fastcal {

/// Seconds: a smaller error of timing is not worth telling. In the weights of poses, r² stands for
/// r² + (kTimingDoubt · ṙ)², since a bad pose beside a good keyframe spoils only the rate, and would pull the offset.
inline constexpr double kTimingDoubt = 0.01;

/// The weight of axis i in one half (translation or rotation) of a residual r is
///   multiplier · precision[i] / (f + robustness · Σ precision[j] r[j]²),
///   f = max(1 + per_distance · distance² + per_turn · turn², per_stated · stated variance).
struct KernelWeights {
  std::array<double, 3> precision{};
  double per_distance = 0.0;
  double per_turn = 0.0;
  double per_stated = 0.0;
  double robustness = 0.0;
  double multiplier = 0.0;
};

}  // namespace fastcal

#pragma once

#include "estimation/agreement.hpp"
#include "streams/track.hpp"

namespace fastcal {

/// How well two tracks can be made to fit, from a closed-form start on a bounded sample.
struct CoarseFit {
  static constexpr std::size_t kMinKeyframes = 8;

  Agreement agreement;
  double residual = 0.0;  ///< Comparable between fits of one pair under different conventions.
  std::size_t keyframes = 0;
  Pose T_reference_sensor{};
  double tumbling = 0.0;    ///< How its turns spread over axes: 0 for one axis, 2/3 for all alike.
  bool conclusive = false;  ///< If it is rigid, no other convention is worth trying.

  [[nodiscard]] bool has_data() const { return keyframes >= kMinKeyframes; }
  [[nodiscard]] bool rigid() const { return has_data() && agreement.rigid(); }
  [[nodiscard]] double misfit() const { return agreement.misfits().sum(); }
};

/// From Σ a bᵀ over the turns a and b that the two sensors saw, in one frame.
inline double tumbling_of(const Matrix3& turns) {
  return turns.trace() > 0.0 ? 1.0 - turns.squaredNorm() / (turns.trace() * turns.trace()) : 0.0;
}

}  // namespace fastcal

#pragma once

#include "model/matrix.hpp"
#include "overlap/scene.hpp"

namespace fastcal::io {

/// The normal equations of some touches, over a step of the alignment.
struct TouchSums {
  using Square = Eigen::Matrix<double, kAlignmentSize, kAlignmentSize>;

  Square H = Square::Zero();
  AlignmentStep g = AlignmentStep::Zero();

  void add(const Touch& touch);
  void add(const TouchSums& other, double factor = 1.0);
  /// Within the directions that `projection` keeps.
  [[nodiscard]] Vector step(const Matrix& projection) const;
};

/// The covariance of an alignment, from how far it moves when a scene, or a region of the laid sensor's view, is left
/// out. Neighbouring points err alike, so their number says nothing. `prior` is what else the alignment rests on.
Matrix scatter_of(const std::vector<Touch>& touches, std::size_t scenes, const TouchSums& prior,
                  const Matrix& projection);

}  // namespace fastcal::io

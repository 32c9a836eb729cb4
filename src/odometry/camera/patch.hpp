#pragma once

// A corner as it first looked. Later pictures are matched with that under an affine warp, so that its track neither
// drifts nor slides on a floor that is seen at a slant.

#include <optional>

#include "raw/picture.hpp"

namespace fastcal::io {

using Warp = Eigen::Matrix<float, 2, 3>;  ///< From an offset in the patch to a pixel. Its last column is the corner.

inline Warp warp_at(const Pixel& pixel) { return (Warp() << Eigen::Matrix2f::Identity(), pixel).finished(); }

class Patch {
 public:
  /// Empty near the border, and where the picture is flat or shows only an edge.
  static std::optional<Patch> around(const Picture& picture, const Pixel& corner);

  /// Improves a warp that is right to a pixel or two. Returns the covariance of its corner; empty if it does not match.
  [[nodiscard]] std::optional<Eigen::Matrix2f> align(const Picture& picture, Warp& warp) const;

 private:
  static constexpr int kSide = 12;
  using Values = Eigen::Matrix<float, kSide * kSide, 1>;

  Values values_;                                  ///< With zero mean and unit norm.
  Eigen::Matrix<float, kSide * kSide, 6> solver_;  ///< J (JᵀJ)⁻¹, of the inverse compositional step.
  Eigen::Matrix2f spread_;                         ///< The corner's part of (JᵀJ)⁻¹.
};

}  // namespace fastcal::io

#pragma once

// Between a camera's pixels and directions in its optical frame. The centre of the first pixel is (0, 0).

#include <array>

#include "geometry/rotation.hpp"

namespace fastcal::io {

using Vector2 = Eigen::Vector2d;

struct Lens {
  enum class Model { rational, equidistant };

  int width = 0;
  int height = 0;
  Vector2 focal = Vector2::Ones();
  Vector2 centre = Vector2::Zero();
  Model model = Model::rational;
  std::array<double, 8> distortion{};                 ///< k1 k2 p1 p2 k3 k4 k5 k6, or a fisheye's k1 k2 k3 k4.
  Quaternion R_frame_image = Quaternion::Identity();  ///< Rectifying turns the image away from its frame.

  /// NaN for a point that it cannot see.
  [[nodiscard]] Vector2 project(const Vector3& point) const;
  /// A unit vector; NaN where the distortion folds over.
  [[nodiscard]] Vector3 bearing(const Vector2& pixel) const;
  /// Of the pixel, by the point.
  [[nodiscard]] Eigen::Matrix<double, 2, 3> jacobian(const Vector3& point) const;
  /// Of the picture in which each square of `factor` pixels a side is averaged.
  [[nodiscard]] Lens shrunk(int factor) const;
};

}  // namespace fastcal::io

#pragma once

// A painted hall with boxes on its floor, as lasers and cameras see it. The floor is at z = 0.

#include <Eigen/Geometry>
#include <cstdint>
#include <vector>

#include "fastcal/pose.hpp"
#include "sim/random.hpp"

namespace fastcal::sim {

/// An ideal lens, with its centre in the middle of the picture.
struct Pinhole {
  int width = 0;
  int height = 0;
  double focal = 0.0;  ///< In pixels.

  [[nodiscard]] double cx() const { return 0.5 * (width - 1); }
  [[nodiscard]] double cy() const { return 0.5 * (height - 1); }
};

class Hall {
 public:
  /// Its walls enclose the path, and its boxes stand clear of it.
  Hall(const std::vector<Vector3>& path, Random random);

  /// To the first surface, in lengths of `direction`.
  [[nodiscard]] double range(const Vector3& origin, const Vector3& direction) const;
  /// Grey levels about 128, row by row.
  [[nodiscard]] std::vector<float> photograph(const Pose& T_world_camera, const Pinhole& lens) const;

 private:
  /// `blur` is the width of a pixel on the surface, in metres.
  [[nodiscard]] float paint_at(const Eigen::Vector3f& point, float blur) const;

  Eigen::AlignedBox3f walls_;
  std::vector<Eigen::AlignedBox3f> boxes_;
  std::vector<std::vector<float>> paint_;  ///< A square tile, each level half as wide as the last.
};

}  // namespace fastcal::sim

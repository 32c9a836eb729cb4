#pragma once

// Points to draw, so that a person can judge an overlap.

#include <array>
#include <string>

#include "overlap/scene.hpp"

namespace fastcal::io {

/// Two sets of points that should lie on the same surfaces, seen from above.
struct OverlapView {
  struct Side {
    std::array<std::vector<Eigen::Vector2f>, 2> points;
    double distance_m = 0.0;
  };

  std::array<std::string, 2> names;
  std::string placed_by{};  ///< The wheels' name, if both sets are one laser's.
  Side before{};
  Side after{};
  bool is_described = true;  ///< Otherwise `before` is by the motion alone.
};

/// One of a camera's pictures, with its tracks, and perhaps a lidar's points on it.
struct CameraPicture {
  std::string name;
  Lens lens;
  Still still;
  std::string lidar{};
  std::vector<Eigen::Vector3f> before{};  ///< A pixel, and the range.
  std::vector<Eigen::Vector3f> after{};
  bool is_described = true;
};

/// The first scene. A floor would hide the rest, so only the points on upright surfaces are kept.
OverlapView::Side side_of(std::vector<Scene>& scenes, const std::vector<Sweep>& map, const LaidSweeps& laid,
                          const Alignment& alignment, const Quaternion& R_level_map);

}  // namespace fastcal::io

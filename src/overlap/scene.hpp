#pragma once

// One sensor's sweeps as a map, and how another's points touch it.

#include "odometry/surfaces.hpp"
#include "overlap/stretch.hpp"
#include "overlap/sweeps.hpp"

namespace fastcal::io {

inline constexpr double kTypicalRangeM = 10.0;  ///< At which a slack is stated.

/// Where and when the laid sensor is, to the one that made the map.
struct Alignment {
  Pose T_map_laid;
  double offset = 0.0;  ///< t_map = t_laid + offset
};

/// A stretch, and the surfaces that its sensor saw over it.
struct Scene {
  Stretch stretch;
  Surfaces surfaces;
};

/// The points of the sweeps in `group`, in the frame at the start of the stretch.
std::vector<Eigen::Vector3f> placed(const std::vector<Sweep>& sweeps, std::size_t group, const Stretch& stretch,
                                    const Alignment& alignment = {});

/// A laid point that has a surface near it.
struct Touch {
  Contact contact;  ///< Its normal is in the axes of the map's sensor, as is the arm.
  Vector3 arm;      ///< From the laid sensor.
  double speed;     ///< Along the normal.
  std::size_t scene;
  const Eigen::Vector4f* point;

  /// Of the distance, by a step of the mount and then of the offset.
  [[nodiscard]] Eigen::Matrix<double, 7, 1> gradient() const {
    return (Eigen::Matrix<double, 7, 1>() << contact.normal, arm.cross(contact.normal), speed).finished();
  }
};

/// A sensor's sweeps, grouped by scene.
struct LaidSweeps {
  const std::vector<Sweep>& sweeps;
  bool are_scans;
};

/// Of every `stride`th point.
std::vector<Touch> touches_of(std::vector<Scene>& scenes, const LaidSweeps& laid, const Alignment& alignment,
                              double slack, std::size_t stride = 1);

/// The median distance of the points from their surfaces, of those that are anywhere near one.
double median_distance(std::vector<Scene>& scenes, const LaidSweeps& laid, const Alignment& alignment);

}  // namespace fastcal::io

#pragma once

// One sensor's sweeps as a map, and how another's points touch it.

#include "model/layout.hpp"
#include "odometry/surfaces.hpp"
#include "overlap/stretch.hpp"
#include "overlap/sweeps.hpp"

namespace fastcal::io {

inline constexpr double kTypicalRangeM = 10.0;  ///< At which a slack is stated.

/// Where and when the laid sensor is, to the one that made the map.
struct Alignment {
  Pose T_map_laid;
  double offset = 0.0;  ///< t_map = t_laid + offset
  /// A camera's inverse depth ρ is really (1 + scale) ρ + offset. Those errors pass for a shift along its axis.
  Eigen::Vector2d depth = Eigen::Vector2d::Zero();

  [[nodiscard]] Vector3 corrected(const Eigen::Vector4f& point) const {
    return point.head<3>().cast<double>() / (1.0 + depth[0] + depth[1] * point.z());
  }
};

inline constexpr int kDepth = kOffset + 1;  ///< Where those two are in a step, after the mount and the offset.
inline constexpr int kAlignmentSize = kDepth + 2;
using AlignmentStep = Eigen::Matrix<double, kAlignmentSize, 1>;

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

  /// Of the distance, by a step of the alignment.
  [[nodiscard]] AlignmentStep gradient() const {
    const double outward = contact.normal.dot(arm);
    return (AlignmentStep() << contact.normal, arm.cross(contact.normal), speed, -outward, -outward * point->z())
        .finished();
  }
};

/// A sensor's sweeps, grouped by scene.
struct LaidSweeps {
  const std::vector<Sweep>& sweeps;
  bool are_scans;
  double typical_depth = 0.0;  ///< Of a camera's points; zero for any other's.
};

/// Of every `stride`th point.
std::vector<Touch> touches_of(std::vector<Scene>& scenes, const LaidSweeps& laid, const Alignment& alignment,
                              double slack, std::size_t stride = 1);

/// The median distance of the points from their surfaces, of those that are anywhere near one.
double median_distance(std::vector<Scene>& scenes, const LaidSweeps& laid, const Alignment& alignment);

}  // namespace fastcal::io

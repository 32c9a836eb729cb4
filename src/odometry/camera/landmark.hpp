#pragma once

// A point that a camera follows, and how far its sightings lie from where it should be.

#include <vector>

#include "raw/camera_track.hpp"

namespace fastcal::io {

/// One over a distance along a ray.
struct InverseRange {
  double value = 0.0;
  double variance = HUGE_VAL;
};

struct Sighting {
  std::size_t keyframe = 0;
  Vector3 bearing = Vector3::Zero();
  /// From a small change of the bearing to sigmas in the picture.
  Eigen::Matrix<double, 2, 3> whitened = Eigen::Matrix<double, 2, 3>::Zero();
  Eigen::Matrix<double, 3, 6> by_lens = Eigen::Matrix<double, 3, 6>::Zero();  ///< Of the bearing, by LensErrors.

  double row = 0.0;  ///< From −0.5 at the top to 0.5.

  Vector3 unskewed_by = Vector3::Zero();

  /// Its bearing is NaN where the lens has none.
  static Sighting at(const Lens& lens, const Vector2& pixel, const Eigen::Matrix2d& covariance);
  /// Moves it to the moment of the middle row. The velocity is in the camera's axes. A later call replaces an earlier.
  void allow_for_shutter(double readout_s, const Vector6& velocity, double inverse_range);
};

/// It lies on the ray of its first sighting, which defines it, and so has no error.
struct Landmark {
  Sighting anchor;
  InverseRange prior;  ///< From the other camera or the depth image; or else that of a typical point.
  bool is_measured;
  InverseRange estimate;
  double correction = 0.0;            ///< What has been added to the measured prior.
  std::vector<Sighting> sightings{};  ///< In later keyframes.
};

/// As CameraPoints has it, unless its range is too rough to be of use.
void add_point(const Landmark& landmark, CloudPoints& points);

struct CameraPose {
  Matrix3 R = Matrix3::Identity();
  Vector3 t = Vector3::Zero();

  CameraPose() = default;
  explicit CameraPose(const Pose& T_world_camera)
      : R(T_world_camera.rotation.toRotationMatrix()), t(T_world_camera.translation) {}
  [[nodiscard]] Pose pose() const { return {t, Quaternion(R).normalized()}; }
};

/// The direction of a landmark from a camera, in the world's axes. It stays finite for a point at infinity.
inline Vector3 direction_to(const Landmark& landmark, const CameraPose& anchor, const CameraPose& camera) {
  return anchor.R * landmark.anchor.bearing + landmark.estimate.value * (anchor.t - camera.t);
}

/// In sigmas, with its derivatives. Poses are moved as `moved` does.
struct Reprojection {
  Reprojection(const Landmark& landmark, const CameraPose& anchor, const CameraPose& camera, const Sighting& sighting);

  Vector2 error;
  Eigen::Matrix<double, 2, 3> by_direction;
  Eigen::Matrix<double, 2, 6> by_camera;
  Vector2 by_range;  ///< By the inverse range.
};

/// Cauchy's, for an error of this many squared sigmas in two dimensions.
inline double robust_weight(double squared) {
  constexpr double kWidthSquared = 6.0;
  return 1.0 / (1.0 + squared / kWidthSquared);
}

}  // namespace fastcal::io

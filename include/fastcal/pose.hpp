#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <cstdint>
#include <string>
#include <vector>

namespace fastcal {

/// Nanoseconds on a sensor's own clock.
using Stamp = std::int64_t;

// Unaligned, so that the layout of our types does not depend on the instruction set a program is compiled for.
using Quaternion = Eigen::Quaternion<double, Eigen::DontAlign>;
using Vector4 = Eigen::Matrix<double, 4, 1, Eigen::DontAlign>;
/// (tx ty tz rx ry rz), applied as t ← t + δt, R ← exp(δr) R.
using Vector6 = Eigen::Matrix<double, 6, 1, Eigen::DontAlign>;
using Matrix6 = Eigen::Matrix<double, 6, 6, Eigen::DontAlign>;

/// A rigid transform. `T_a_b` maps a point from frame b to frame a: p_a = rotation * p_b + translation.
struct Pose {
  Eigen::Vector3d translation = Eigen::Vector3d::Zero();
  Quaternion rotation = Quaternion::Identity();

  Pose() = default;
  Pose(const Eigen::Vector3d& t, const Quaternion& q) : translation(t), rotation(q) {}
  Pose(const Eigen::Isometry3d& T) : translation(T.translation()), rotation(T.linear()) {}

  [[nodiscard]] Pose inverse() const { return {-(rotation.conjugate() * translation), rotation.conjugate()}; }
  [[nodiscard]] Eigen::Isometry3d isometry() const { return Eigen::Translation3d(translation) * rotation; }
  Eigen::Vector3d operator*(const Eigen::Vector3d& point) const { return rotation * point + translation; }
  Pose operator*(const Pose& other) const { return {*this * other.translation, rotation * other.rotation}; }
};

struct StampedPose {
  Stamp stamp_ns = 0;
  Pose T_world_sensor;
  bool after_gap = false;  ///< Tracking was lost before this pose: no motion is taken across that interval.
};

/// One sensor's odometry, in its own world frame and on its own clock.
struct Trajectory {
  std::string name;
  std::vector<StampedPose> poses;
};

}  // namespace fastcal

#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <cstdint>
#include <string>
#include <tuple>
#include <utility>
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

/// What a sensor measures.
enum class SensorKind {
  pose,
  position,     ///< An antenna, a prism or one marker.
  orientation,  ///< An attitude sensor.
  imu,          ///< Angular velocity and specific force.
  gyro,         ///< Angular velocity alone.
};

/// The enumerator's name, as written in results.
const char* to_string(SensorKind kind);

/// In the IMU's own axes.
struct ImuSample {
  Stamp stamp_ns = 0;
  Eigen::Vector3d angular_velocity = Eigen::Vector3d::Zero();  ///< rad/s
  Eigen::Vector3d specific_force = Eigen::Vector3d::Zero();  ///< m/s², upwards at rest. Always zero for a gyro alone.
};

/// One sensor's odometry, in its own world frame and on its own clock.
/// A rotation that never changes, or a position that is always zero, means that the sensor has none.
struct Trajectory {
  std::string name;
  std::vector<StampedPose> poses;
  std::vector<ImuSample> imu{};  ///< For an IMU, in place of poses.
};

// `auto [name, poses] = trajectory;` binds those two.
template <std::size_t Index, typename T, typename = std::enable_if_t<std::is_same_v<std::decay_t<T>, Trajectory>>>
decltype(auto) get(T&& trajectory) {
  // NOLINTNEXTLINE(bugprone-use-after-move): each names a different member.
  return std::get<Index>(std::forward_as_tuple(std::forward<T>(trajectory).name, std::forward<T>(trajectory).poses));
}

}  // namespace fastcal

template <>
struct std::tuple_size<fastcal::Trajectory> : std::integral_constant<std::size_t, 2> {};
template <std::size_t Index>
struct std::tuple_element<Index, fastcal::Trajectory>
    : std::tuple_element<Index, std::tuple<std::string, std::vector<fastcal::StampedPose>>> {};

#pragma once

#include <array>

#include "fastcal/pose.hpp"

namespace fastcal {

/// x y z qx qy qz qw
using Coordinates = Eigen::Matrix<double, 7, 1>;

inline Coordinates to_coordinates(const Pose& pose) {
  const Eigen::Vector3d& t = pose.translation;
  const Quaternion& q = pose.rotation;
  return Coordinates{t.x(), t.y(), t.z(), q.x(), q.y(), q.z(), q.w()};
}
inline Pose to_pose(const Coordinates& coordinates) { return {coordinates.head<3>(), Quaternion(&coordinates[3])}; }

inline constexpr double kStandardGravity = 9.80665;

inline bool is_inertial(SensorKind kind) { return kind == SensorKind::imu || kind == SensorKind::gyro; }
inline bool has_position(SensorKind kind) { return kind != SensorKind::orientation && kind != SensorKind::gyro; }
/// For messages.
inline const char* what_it_gives(SensorKind kind) {
  constexpr std::array kNames{"poses", "positions alone", "orientations alone", "IMU samples", "a gyro's rates alone"};
  return kNames[static_cast<std::size_t>(kind)];
}

/// One sample of a sensor of any kind, as it arrives. The kind says what the values are.
struct Observation {
  Stamp stamp_ns = 0;
  Coordinates values = Coordinates::Unit(6);
  bool after_gap = false;
  std::array<float, 3> angles{};  ///< The three numbers of its rotation, if it was written so, in radians.

  static Observation of(const StampedPose& pose) {
    return {pose.stamp_ns, to_coordinates(pose.T_world_sensor), pose.after_gap};
  }
  static Observation of(const ImuSample& sample) {
    Observation observation{sample.stamp_ns};
    observation.values.head<6>() << sample.specific_force, sample.angular_velocity;
    return observation;
  }
  /// `sigma` is zero when it is not stated.
  static Observation of_position(Stamp stamp_ns, const Eigen::Vector3d& position, double sigma) {
    Observation observation{stamp_ns};
    observation.values.head<4>() << position, sigma;
    return observation;
  }

  [[nodiscard]] Pose pose() const { return to_pose(values); }
  [[nodiscard]] StampedPose stamped_pose() const { return {stamp_ns, pose(), after_gap}; }
  [[nodiscard]] Eigen::Vector3d position() const { return values.head<3>(); }
  [[nodiscard]] double position_sigma() const { return values[3]; }
  [[nodiscard]] ImuSample imu() const { return {stamp_ns, values.segment<3>(3), values.head<3>()}; }
};

}  // namespace fastcal

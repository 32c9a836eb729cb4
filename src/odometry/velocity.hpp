#pragma once

// Motion at a constant velocity, which is linear and then angular, in the body's own axes.

#include "geometry/rotation.hpp"

namespace fastcal::io {

inline Pose motion_at(const Vector6& velocity, double seconds) {
  const Quaternion half = exp_rotation(0.5 * seconds * velocity.tail<3>());
  return {half * Vector3(seconds * velocity.head<3>()), half * half};
}

inline Vector6 velocity_of(const Pose& motion, double seconds) {
  const Vector3 turn = log_rotation(motion.rotation);
  Vector6 velocity;
  velocity << exp_rotation(-0.5 * turn) * motion.translation / seconds, turn / seconds;
  return velocity;
}

/// Where a timed point lies in the frame at time zero, to second order.
inline Vector3 deskewed(const Eigen::Vector4f& point, const Vector6& velocity) {
  const Vector3 place = point.head<3>().cast<double>();
  const Vector3 turn = point.w() * velocity.tail<3>();
  const Vector3 step = point.w() * velocity.head<3>() + turn.cross(place);
  return place + step + 0.5 * turn.cross(step);
}

}  // namespace fastcal::io

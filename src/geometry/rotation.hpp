#pragma once

#include <cmath>

#include "fastcal/pose.hpp"

namespace fastcal {

using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kDegree = kPi / 180.0;

inline Matrix3 skew(const Vector3& v) {
  Matrix3 matrix;
  matrix << 0.0, -v.z(), v.y(), v.z(), 0.0, -v.x(), -v.y(), v.x(), 0.0;
  return matrix;
}

inline Quaternion exp_rotation(const Vector3& rotation_vector) {
  const double angle = rotation_vector.norm();
  const Vector3 imaginary = rotation_vector * (angle > 0.0 ? std::sin(0.5 * angle) / angle : 0.5);
  return {std::cos(0.5 * angle), imaginary.x(), imaginary.y(), imaginary.z()};
}

/// The same by its series, for a turn of much less than a radian.
inline Quaternion small_turn(const Vector3& turn) {
  const double squared = turn.squaredNorm();
  const Vector3 imaginary = (0.5 - squared * (1.0 / 48.0)) * turn;
  return {1.0 - squared / 8.0 + squared * squared * (1.0 / 384.0), imaginary.x(), imaginary.y(), imaginary.z()};
}

/// `normalized`, but quicker for a quaternion that is nearly unit: one Newton step then leaves only rounding.
inline Quaternion renormalised(const Quaternion& q) {
  constexpr double kNearlyUnit = 1e-8;
  const double excess = q.squaredNorm() - 1.0;
  if (!(std::abs(excess) < kNearlyUnit)) return q.normalized();
  return Quaternion((1.0 - 0.5 * excess) * q.coeffs());
}

/// The rotation vector of a unit quaternion, at most π long.
inline Vector3 log_rotation(const Quaternion& q) {
  const double sine = q.vec().norm();
  const double factor = sine > 0.0 ? 2.0 * std::atan2(sine, std::abs(q.w())) / sine : 2.0;
  return q.vec() * std::copysign(factor, q.w());
}

/// The least rotation that makes `direction` the z axis. Eigen's `FromTwoVectors` takes seconds to compile.
inline Quaternion turn_onto_z(const Vector3& direction) {
  const Quaternion doubled(direction.norm() + direction.z(), direction.y(), -direction.x(), 0.0);
  if (doubled.squaredNorm() == 0.0) return {0.0, 1.0, 0.0, 0.0};
  return doubled.normalized();
}

/// Rz(yaw) Ry(pitch) Rx(roll), as in URDF.
inline Quaternion from_roll_pitch_yaw(const Vector3& rpy) {
  return exp_rotation(rpy.z() * Vector3::UnitZ()) * exp_rotation(rpy.y() * Vector3::UnitY()) *
         exp_rotation(rpy.x() * Vector3::UnitX());
}

/// The inverse of `from_roll_pitch_yaw`. At pitch ±90° only roll ∓ yaw is defined: yaw is then zero, and since roll is
/// taken from what remains after yaw, the three angles give back the rotation however near that point it lies.
inline Vector3 to_roll_pitch_yaw(const Quaternion& q) {
  constexpr double kGimbalLock = 1e-9;  // Below this cos(pitch), rounding decides the yaw.
  const Matrix3 R = q.toRotationMatrix();
  const double cos_pitch = std::hypot(R(0, 0), R(1, 0));
  const double yaw = cos_pitch < kGimbalLock ? 0.0 : std::atan2(R(1, 0), R(0, 0));
  const double sine = std::sin(yaw);
  const double cosine = std::cos(yaw);
  const double roll = std::atan2(sine * R(0, 2) - cosine * R(1, 2), cosine * R(1, 1) - sine * R(0, 1));
  return {roll, std::atan2(-R(2, 0), cos_pitch), yaw};
}

/// `T` moved by a six-vector: t + δt, exp(δr) R.
inline Pose moved(const Pose& T, const Vector6& step) {
  return {T.translation + step.head<3>(), (exp_rotation(step.tail<3>()) * T.rotation).normalized()};
}

/// The six-vector that moves `from` to `to`.
inline Vector6 difference(const Pose& to, const Pose& from) {
  Vector6 step;
  step << to.translation - from.translation, log_rotation(to.rotation * from.rotation.conjugate());
  return step;
}

/// A six-vector in other axes.
inline Vector6 turned(const Quaternion& R, const Vector6& step) {
  return (Vector6() << R * Vector3(step.head<3>()), R * Vector3(step.tail<3>())).finished();
}

}  // namespace fastcal

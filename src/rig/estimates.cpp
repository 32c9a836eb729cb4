#include "rig/estimates.hpp"

#include <algorithm>

#include "estimation/held.hpp"
#include "geometry/rotation.hpp"
#include "model/matrix.hpp"

namespace fastcal::io {
namespace {

/// The step of a point at `lever` from a frame that takes the step δ, in axes turned by `R`.
Matrix6 step_at(const Vector3& lever, const Quaternion& R) {
  Matrix6 J = Matrix6::Zero();
  J.topLeftCorner<3, 3>() = J.bottomRightCorner<3, 3>() = R.toRotationMatrix();
  for (int axis = 0; axis < 3; ++axis) J.block<3, 1>(0, 3 + axis) = R * Vector3::Unit(axis).cross(lever);
  return J;
}

}  // namespace

void set_pose(const Pose& T_reference_sensor, Estimate& estimate) {
  estimate.translation = T_reference_sensor.translation;
  estimate.quaternion_xyzw = std::copysign(1.0, T_reference_sensor.rotation.w()) * T_reference_sensor.rotation.coeffs();
}

void hold_too(const std::vector<Vector6>& directions, Estimate& estimate) {
  for (const Vector6& direction : directions) {
    // Two estimates of one direction, such as the floor's normal, differ a little.
    const Vector6 rest = HeldDirections::of(estimate.held).estimated_part(direction);
    if (rest.norm() > 0.5) estimate.held.emplace_back(rest.normalized());
  }
  std::stable_partition(estimate.held.begin(), estimate.held.end(),
                        [](const Vector6& one) { return one.tail<3>().isZero(); });
  const Matrix6 projection = HeldDirections::of(estimate.held).projection();
  estimate.covariance = sandwich(projection, estimate.covariance);
}

Estimate between_frames(const Pose& T_a_reference, const Estimate& estimate, const Pose& T_sensor_b) {
  const Pose T_reference_sensor = estimate.T_reference_sensor();
  const Matrix6 J = step_at(T_reference_sensor.rotation * T_sensor_b.translation, T_a_reference.rotation);
  Estimate result = estimate;
  set_pose(T_a_reference * T_reference_sensor * T_sensor_b, result);
  result.covariance = sandwich(J, estimate.covariance);
  for (Vector6& direction : result.held) direction = turned(T_a_reference.rotation, direction);
  return result;
}

Estimate relative(const Estimate& a, const Estimate& b) {
  const Pose T_a_reference = a.T_reference_sensor().inverse();
  Estimate result = between_frames(T_a_reference, b, Pose());
  const Matrix6 J = step_at(b.translation - a.translation, T_a_reference.rotation);
  result.covariance += sandwich(J, a.covariance);
  hold_too(between_frames(T_a_reference, a, Pose()).held, result);
  if (a.status != Status::converged) result.status = a.status;
  if (b.kind == SensorKind::pose) result.kind = a.kind;
  return result;
}

void widen(const Matrix6& more, Estimate& estimate) {
  const Matrix6 projection = HeldDirections::of(estimate.held).projection();
  estimate.covariance += projection.lazyProduct(more).eval().lazyProduct(projection);
}

}  // namespace fastcal::io

#include "rig/mount.hpp"

#include <algorithm>

#include "estimation/held.hpp"
#include "geometry/rotation.hpp"
#include "rig/estimates.hpp"

namespace fastcal::io {

Estimate with_factors(const Estimate& pair, const std::vector<Factor>& factors) {
  Estimate estimate = pair;
  const Pose T = pair.T_reference_sensor();
  Matrix6 H = Matrix6::Zero();
  Vector6 g = Vector6::Zero();
  Factor{T, HeldDirections::of(pair.held).projection(), pair.covariance}.add_normal_equations(T, H, g);
  for (const Factor& factor : factors) {
    factor.add_normal_equations(T, H, g);
    const auto is_shown = [&](const Vector6& held) { return held.dot(factor.projection * held) > 0.5; };
    estimate.held.erase(std::remove_if(estimate.held.begin(), estimate.held.end(), is_shown), estimate.held.end());
  }
  const Matrix6 covariance = inverse_within(H, HeldDirections::of(estimate.held).projection());
  estimate.covariance = 0.5 * (covariance + covariance.transpose());
  set_pose(moved(T, covariance * g), estimate);
  return estimate;
}

Estimate with_assumed_tilt(const Estimate& level, const std::optional<Quaternion>& R_level_reference,
                           const std::optional<Quaternion>& R_level_sensor, const std::optional<Pose>& guess) {
  const auto turn = [](const std::optional<Quaternion>& R) {
    return Pose(Vector3::Zero(), R.value_or(Quaternion::Identity()));
  };
  const Vector3 up = R_level_reference ? Vector3(R_level_reference->conjugate() * Vector3::UnitZ())
                                       : Vector3(level.T_reference_sensor().rotation * Vector3::UnitZ());
  Estimate estimate = between_frames(turn(R_level_reference).inverse(), level, turn(R_level_sensor));
  if (R_level_reference && guess) {
    const Vector6 from_guess = difference(estimate.T_reference_sensor(), *guess);
    estimate.translation = guess->translation + HeldDirections::of(estimate.held).estimated_part(from_guess).head<3>();
  }

  // Of the axes, the two that lie most nearly level.
  Eigen::Index steepest = 0;
  up.cwiseAbs().maxCoeff(&steepest);
  const Vector3 first = Vector3::Unit(steepest == 0 ? 1 : 0);
  const Vector3 across = (first - up * up.dot(first)).normalized();
  const Vector3 ahead = up.cross(across) * std::copysign(1.0, up.cross(across).sum());
  std::vector<Vector6> tilts(2, Vector6::Zero());
  tilts[0].tail<3>() = across;
  tilts[1].tail<3>() = ahead;
  hold_too(tilts, estimate);
  estimate.observability.tail<3>().array() *= up.array().square();
  return estimate;
}

}  // namespace fastcal::io

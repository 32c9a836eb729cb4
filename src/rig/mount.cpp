#include "rig/mount.hpp"

#include "estimation/held.hpp"
#include "geometry/rotation.hpp"
#include "rig/estimates.hpp"

namespace fastcal::io {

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

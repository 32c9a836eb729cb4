#include "rig/signs.hpp"

#include <algorithm>

#include "estimation/held.hpp"
#include "model/limits.hpp"
#include "rig/estimates.hpp"

namespace fastcal::io {
namespace {

constexpr double kOneMistake = 4.6;  // Minus the logarithm of its odds: one in a hundred, be it a sign or a mount.

/// Minus the logarithm of the odds that all is as these signs say.
double cost_of(const WheelSigns& signs, const std::vector<DescribedMount>& mounts) {
  double cost = signs.are_right() ? 0.0 : kOneMistake;
  for (const DescribedMount& mount : mounts) {
    const Estimate mended = between_frames(signs.half_turn(), *mount.estimate, Pose());
    const Pose T = mended.T_reference_sensor();
    const Vector6 error = HeldDirections::of(mended.held).estimated_part(difference(T, mount.T_wheels_sensor));
    const double variance = kGuessSigmaM * kGuessSigmaM + mended.covariance.diagonal().head<3>().sum();
    cost += std::min(0.5 * error.head<3>().squaredNorm() / variance, kOneMistake);
    if (error.tail<3>().norm() > 0.25 * kPi) cost += kOneMistake;
    if (mount.up && (T.rotation * *mount.up).z() < 0.0) cost += kOneMistake;
  }
  return cost;
}

}  // namespace

Pose WheelSigns::half_turn() const {
  if (are_right()) return {};
  const int axis = travel > 0.0 ? 0 : turn < 0.0 ? 1 : 2;
  return {Vector3::Zero(), Quaternion(Vector4::Unit(axis))};
}

WheelSigns judge_signs(const std::vector<DescribedMount>& mounts) {
  WheelSigns best;
  double least = HUGE_VAL;
  for (const WheelSigns& signs : {WheelSigns{1.0, -1.0}, WheelSigns{-1.0, -1.0}, WheelSigns{-1.0, 1.0}}) {
    if (const double cost = cost_of(signs, mounts); cost < least) std::tie(best, least) = std::pair(signs, cost);
  }
  const double lead = cost_of({}, mounts) - least;
  if (lead < -0.5 * kOneMistake) return {};
  best.is_certain = lead > 0.5 * kOneMistake;
  return best;
}

}  // namespace fastcal::io

#pragma once

#include "measurements/common/noise.hpp"
#include "measurements/pose/motion.hpp"
#include "selection/window.hpp"

namespace fastcal {

/// JᵀWJ of the reference's motion, with J = ([a]×, [u]×; 0, [a]×) and [p]×ᵀ [q]× = (p · q) I − q pᵀ.
/// With `instrumented`, its turn counts only as far as the sensor turned too.
inline Excitation excitation_of(const Motion& motion, double metre, bool instrumented) {
  Excitation information;
  if (motion.weight == 0.0) {
    information.setZero();
    return information;
  }
  Vector3 a = motion.reference.angular * (1.0 / Noise::kNominalSigmaM);
  const Vector3 u = motion.reference.linear * (1.0 / (metre * Noise::kNominalSigmaM));
  const double share_squared = motion.sensor.angular.squaredNorm() / motion.reference.angular.squaredNorm();
  if (instrumented && share_squared < 1.0) a *= std::sqrt(share_squared);
  const auto crossed = [](const Vector3& p, const Vector3& q) -> Matrix3 {
    return p.dot(q) * Matrix3::Identity() - q * p.transpose();
  };
  constexpr double kRatio = Noise::kNominalSigmaM / Noise::kNominalSigmaRad;
  const Matrix3 turn = crossed(a, a);
  const Matrix3 coupling = crossed(a, u);
  information.topLeftCorner<3, 3>() = turn;
  information.topRightCorner<3, 3>() = coupling;
  information.bottomLeftCorner<3, 3>() = coupling.transpose();
  information.bottomRightCorner<3, 3>() = crossed(u, u) + kRatio * kRatio * turn;
  return information;
}

}  // namespace fastcal

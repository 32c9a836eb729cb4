#pragma once

#include "geometry/rotation.hpp"
#include "streams/keyframer.hpp"

namespace fastcal {

/// An IMU's motion between two keyframes, with no bias, in its axes at the first; and how biases change that.
/// (Forster et al., "On-manifold preintegration", 2017.) With R(τ) its turn so far and f its specific force:
struct Preintegration {
  Vector3 velocity = Vector3::Zero();          ///< ∫ R f
  Vector3 position = Vector3::Zero();          ///< ∬ R f
  Matrix3 once = Matrix3::Zero();              ///< ∫ R. A gyro bias b turns R by −once · b.
  Matrix3 twice = Matrix3::Zero();             ///< ∬ R
  Matrix3 velocity_by_gyro = Matrix3::Zero();  ///< ∫ [R f]× once
  Matrix3 position_by_gyro = Matrix3::Zero();  ///< ∬ [R f]× once
};

/// From a dead-reckoned track, in which the keyframes' `sensor` snapshots lie `seconds` apart. `cursor` is near the
/// second. False when the track no longer reaches back to the first.
bool preintegrate(const Track& imu, Index cursor, const Keyframe& from, const Keyframe& to, double seconds,
                  Preintegration& result);

}  // namespace fastcal

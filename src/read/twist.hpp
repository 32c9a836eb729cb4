#pragma once

#include <string>

#include "geometry/rotation.hpp"
#include "geometry/time.hpp"
#include "model/observation.hpp"

namespace fastcal::io {

/// Turns a vehicle's velocities, in its own axes, into wheel odometry.
class TwistIntegrator {
 public:
  /// Replaces the linear and the angular velocity, which are its first six values, by the pose at its stamp.
  void operator()(Observation& sample) {
    constexpr double kLongestStepS = 0.6;  // Speeds change too much in a longer silence.
    const Vector6 twist = sample.values.head<6>();
    if (!twist.allFinite()) return void(sample.values.setConstant(NAN));
    fastest_turn_ = std::max(fastest_turn_, std::abs(twist[5]));
    const Stamp clamped = std::clamp(sample.stamp_ns, -kMaxStamp, kMaxStamp);
    // A late sample steps back and the next forward again, so that sorting them afterwards still gives the path.
    const double seconds = started_ ? to_seconds(shift(clamped, -last_ns_)) : 0.0;
    sample.after_gap = std::abs(seconds) > kLongestStepS;
    const Vector6 step = (sample.after_gap ? 0.0 : 0.5 * seconds) * (twist + last_);
    const Quaternion half = exp_rotation(0.5 * step.tail<3>());
    T_world_body_ = T_world_body_ * Pose(half * Vector3(step.head<3>()), half * half);
    T_world_body_.rotation.normalize();
    started_ = true, last_ns_ = clamped, last_ = twist;
    sample.values = to_coordinates(T_world_body_);
  }

  /// Empty unless a yaw rate so far was beyond any vehicle's.
  [[nodiscard]] std::string doubt() const {
    return fastest_turn_ > 2.0 * kPi
               ? "its yaw rate is over a full turn a second: it must be in rad/s, not degrees a second"
               : "";
  }

 private:
  double fastest_turn_ = 0.0;
  bool started_ = false;
  Stamp last_ns_ = 0;
  Vector6 last_ = Vector6::Zero();
  Pose T_world_body_;
};

}  // namespace fastcal::io

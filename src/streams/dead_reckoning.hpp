#pragma once

#include "geometry/rotation.hpp"
#include "geometry/time.hpp"
#include "state/archive.hpp"

namespace fastcal {

/// Integrates an IMU, with no bias, in the frame where it began. Its orientation and its integral of specific force
/// change smoothly, so they can be interpolated and paired like a pose.
class DeadReckoning {
 public:
  enum class Step {
    integrated,  ///< Too soon after the last state to be worth keeping.
    new_state,
    restarted,  ///< Samples are missing before this one, or time went back.
    late,
    filled_in,  ///< It was not measured, and counts as missing.
  };
  Step add(const ImuSample& sample);

  /// The orientation, with the integral of the specific force in place of a position.
  [[nodiscard]] const Pose& state() const { return state_; }
  void visit(Archive& archive);

 private:
  bool is_filled_in(const Vector3& rate);

  Pose state_;
  ImuSample last_;
  Vector3 last_force_ = Vector3::Zero();  ///< In the frame of the state.
  Stamp state_ns_ = 0;                    ///< Of the last new state.
  double period_ = 0.0;
  Index samples_ = 0;
  Vector3 given_rate_ = Vector3::Zero();  ///< Of the last sample, filled in or not.
  Vector3 given_change_ = Vector3::Zero();
};

}  // namespace fastcal

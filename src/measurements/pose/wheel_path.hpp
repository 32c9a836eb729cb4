#pragma once

#include "measurements/pose/turn_faults.hpp"

namespace fastcal {

/// Integrates wheel odometry again with its turns corrected. A wrong turn bends all the path after it, so motions over
/// several keyframes cannot be mended afterwards.
class WheelPath {
 public:
  /// Replaces the wheels' side of the next keyframe.
  void correct(const TurnFaults& faults, Keyframe& keyframe);
  void visit(Archive& archive) { archive(measured_, position_, time_, heading_error_, active_); }

 private:
  Coordinates measured_ = Coordinates::Zero();
  Vector3 position_ = Vector3::Zero();
  double time_ = 0.0;
  double heading_error_ = 0.0;  ///< The corrected heading less the measured one.
  bool active_ = false;
};

/// Estimates the faults over a whole recording, and corrects its wheels if it has any.
TurnFaults correct_turns(std::vector<Keyframe>& keyframes);

}  // namespace fastcal

#pragma once

#include "odometry/sensor_stream.hpp"

namespace fastcal::io {

/// An arm and a detector, as two chains of TF.
struct ArmChains {
  BagSelection hand_in_base;
  BagSelection marker_in_camera;
  bool is_camera_fixed = false;  ///< The tree joins it to the base.
};

/// Empty unless TF holds one marker that moves in a camera's frame, and one chain of moving joints.
std::optional<ArmChains> find_arm(const std::vector<SensorStream>& streams, const RobotTree& tree);

}  // namespace fastcal::io

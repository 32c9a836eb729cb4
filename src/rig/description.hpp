#pragma once

// One tree, from a URDF and the bag's TF.

#include "read/urdf.hpp"

namespace fastcal::io {

/// What the bag puts before the URDF's links to name its frames, as robot_state_publisher's `frame_prefix` does; often
/// nothing. Where the bag holds several robots, it is that of `sensor_frames`.
std::string find_tf_prefix(const Urdf& urdf, const RobotTree& from_bag, const std::vector<std::string>& sensor_frames);

/// The joints of both. Where both give a frame a parent, the URDF's counts, and so does its pose unless `bag_wins`.
/// A joint that can move is parked where the bag shows it standing still.
RobotTree join_trees(const RobotTree& from_urdf, const RobotTree& from_bag, bool bag_wins);

}  // namespace fastcal::io

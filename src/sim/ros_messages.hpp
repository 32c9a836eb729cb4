#pragma once

// The ROS 2 messages that the simulated robot's drivers publish.

#include <string>
#include <vector>

#include "sim/hall.hpp"
#include "sim/mcap_writer.hpp"

namespace fastcal::sim {

struct Header {
  Stamp stamp_ns = 0;
  std::string frame;
};

struct FixedJoint {
  std::string parent;
  std::string child;
  Pose T_parent_child;
};

struct Sweep {
  double angle_min = 0.0;
  double angle_increment = 0.0;
  double time_increment = 0.0;
  double period_s = 0.0;
  double range_max = 0.0;
  std::vector<float> ranges{};
};

RosMessage tf_message(Stamp stamp_ns, const std::vector<FixedJoint>& joints);
RosMessage odometry_message(const Header& header, const std::string& child, const Pose& T_frame_child);
RosMessage imu_message(const Header& header, const ImuSample& sample);
RosMessage scan_message(const Header& header, const Sweep& sweep);
RosMessage jpeg_message(const Header& header, const std::string& jpeg);
/// Of a rectified camera that is `baseline` metres to the right of the first of its pair.
RosMessage camera_info_message(const Header& header, const Pinhole& lens, double baseline);

}  // namespace fastcal::sim

#pragma once

// A robot arm that stops at stations, with a camera on its hand that sees a fixed board.

#include <cstdint>
#include <vector>

#include "fastcal/pose.hpp"
#include "geometry/rotation.hpp"

namespace fastcal::sim {

struct Arm {
  int stations = 15;
  std::uint64_t seed = 1;  ///< Of the mount, the board's place, the stations and the noise.
  // The detector's standard deviations, across the line of sight and about it. It errs `depth_factor` times as much
  // along that line and in the board's tilt.
  double camera_m = 0.0005;
  double camera_rad = 0.05 * kDegree;
  double depth_factor = 3.0;
  double hand_m = 0.0002;
  double hand_rad = 0.01 * kDegree;
  int bad_stations = 0;    ///< In each, the detector is off by 2 to 5 cm and 3° to 10°.
  bool pivots = false;     ///< The hand only turns about one point.
  bool four_axes = false;  ///< It turns about the vertical alone.
};

struct ArmRecording {
  std::vector<Pose> T_base_hand;
  std::vector<Pose> T_board_camera;
  // The truth.
  Pose T_hand_camera;
  Pose T_base_board;
  std::vector<int> bad_stations;
};

ArmRecording simulate(const Arm& arm);

/// One pose a second.
Trajectory as_trajectory(std::string name, const std::vector<Pose>& poses);

}  // namespace fastcal::sim

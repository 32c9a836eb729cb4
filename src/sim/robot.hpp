#pragma once

// The paper's robot, with a front and a rear stereo camera, and also two lasers and an IMU. Its description is slightly
// wrong, as are its wheels' radius and track.

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "sim/ros_messages.hpp"
#include "sim/scenario.hpp"

namespace fastcal::sim {

class Robot {
 public:
  static constexpr double kUsualDuration = 60.0;
  /// From a picture's size and its grey levels, row by row.
  using JpegEncoder = std::function<std::string(const Pinhole&, std::vector<std::uint8_t>)>;

  /// Throws Error unless the duration is positive and at most an hour.
  Robot(std::uint64_t seed, std::optional<std::uint64_t> route_seed, double duration_s);

  /// The truth: the wheels, then each sensor under the name of its frame.
  [[nodiscard]] const Scenario& scenario() const { return scenario_; }
  [[nodiscard]] std::string described_urdf() const;
  [[nodiscard]] std::string true_urdf() const;
  /// `on_progress` is given the share that is done.
  void record(McapWriter& bag, const JpegEncoder& to_jpeg, const std::function<void(double)>& on_progress) const;

 private:
  Scenario scenario_;
  std::vector<FixedJoint> described_;
  std::vector<FixedJoint> true_;
};

}  // namespace fastcal::sim

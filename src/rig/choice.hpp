#pragma once

// Which of a bag's streams make the rig.

#include "odometry/sensor_stream.hpp"

namespace fastcal::io {

struct UnusedInput {
  std::string input;  ///< As it follows the bag's path and a colon.
  Code code;
  std::string why;
  std::string frame{};    ///< Empty when unknown.
  bool is_sensor = true;  ///< It is a sensor's own topic for certain, and no plan, joint or mixture.
};

struct RigChoice {
  std::vector<SensorStream*> streams;  ///< The reference first. Empty when no stream has poses.
  std::vector<UnusedInput> unused;
  std::string wheels_frame;  ///< Empty when no stream seems to be the wheels'.
};

struct ChoiceRules {
  std::vector<std::string> ignored;  ///< Topics and frames.
  bool described_only = false;       ///< Only sensors whose mounts are in the tree.
  std::string tf_prefix{};
  bool standing_still = false;  ///< Only lasers and lidars count, and one sweep of each is enough.
};

/// Picks the reference, and one stream for each other sensor. Every other topic and stream is among the unused.
/// Clouds that have yet to be registered are taken to give poses.
RigChoice choose_rig(std::vector<SensorStream>& streams, const std::vector<BagTopic>& topics, const RobotTree& tree,
                     const ChoiceRules& rules);

/// Whether `name` is that topic, that frame, or a frame of the same device.
bool is_meant_by(const std::string& name, const std::string& topic, const std::string& frame, const RobotTree& tree);

}  // namespace fastcal::io

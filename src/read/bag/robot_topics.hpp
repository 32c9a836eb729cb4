#pragma once

// What a bag says about the robot itself.

#include <map>
#include <string>
#include <vector>

#include "model/observation.hpp"
#include "raw/tree.hpp"
#include "read/bag/messages.hpp"

namespace fastcal::io::bag {

/// Builds the tree from TF messages.
class TreeCollector {
 public:
  /// To be told before each message of /tf and of the sensors.
  void set_time(std::int64_t log_time_ns);
  void add(const std::vector<Transform>& message, bool is_static);
  [[nodiscard]] const RobotTree& static_tree() const { return static_; }
  /// With the edges of /tf too. One that stood still for most of the recording is parked, unless it holds one of
  /// `sensor_frames` or the bag has no /tf_static: ROS 1 also publishes fixed joints there.
  [[nodiscard]] RobotTree whole_tree(const std::vector<std::string>& sensor_frames) const;

 private:
  struct Dynamic {
    std::string parent;
    PoseValues first;
    std::size_t publisher;
    std::int64_t first_ns;
    std::int64_t last_ns;
    Coordinates sum = Coordinates::Zero();  ///< Of the differences from the first.
    double count = 1.0;
    bool changed = false;
    bool moved = false;  ///< By more than an encoder flickers.
  };

  RobotTree static_;
  std::map<std::string, Dynamic, std::less<>> dynamic_;  ///< By child.
  std::optional<std::int64_t> start_ns_;
  std::int64_t now_ns_ = 0;
  std::size_t messages_ = 0;
  std::size_t edges_ = 0;
};

/// False for the types that no mounted sensor gives: logs, commands, maps, states.
bool may_be_sensor_type(std::string_view type);

/// Whether a String on this topic is a URDF.
bool is_description_topic(std::string_view topic);

}  // namespace fastcal::io::bag

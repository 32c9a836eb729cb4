#pragma once

// The message types that carry poses, positions, IMU samples or scans, in ROS 1's serialisation and in CDR.

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "raw/frames.hpp"

namespace fastcal::io::bag {

enum class MessageType {
  kOdometry,
  kPoseStamped,
  kPoseWithCovarianceStamped,
  kTransformStamped,
  kTfMessage,
  kPath,
  kImu,
  kNavSatFix,
  kPointStamped,
  kLaserScan,
  kPointCloud2
};

/// From a name in either spelling, such as nav_msgs/Odometry or nav_msgs/msg/Odometry.
std::optional<MessageType> message_type(std::string_view name);

/// The values of an Observation, as recorded.
using PoseValues = std::array<double, 7>;

/// The names point into the message, and have no leading slash.
struct Transform {
  std::int64_t stamp_ns = 0;
  std::string_view parent;
  std::string_view child;  ///< Empty when the message type has none.
  PoseValues T_parent_child{};
  SensorKind kind = SensorKind::pose;
};

/// The message's poses. Throws Damaged for a malformed message, and for an encoding that is not supported, by name.
std::vector<Transform> decode(MessageType type, std::string_view encoding, std::string_view message);

LaserScan decode_scan(std::string_view encoding, std::string_view message);
using WantsCloud = std::function<bool(const Cloud&)>;
/// Its points are decoded only if it is `wanted`, going by its stamp and frame.
Cloud decode_cloud(std::string_view encoding, std::string_view message, const WantsCloud& wanted);

/// rosbag2 may compress each message. Returns `message` itself, or what it expands to in `buffer`.
std::string_view uncompressed(std::string_view encoding, std::string_view message, std::string& buffer);

/// ROS 1 wrote frame names with a leading slash, and tf2 ignores it.
std::string_view without_leading_slashes(std::string_view name);

}  // namespace fastcal::io::bag

#pragma once

// The message types that carry poses, positions, IMU samples or scans, in ROS 1's serialisation and in CDR.

#include <array>
#include <cstdint>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "geometry/time.hpp"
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
  kTwistStamped,
  kTwistWithCovarianceStamped,
  kLaserScan,
  kPointCloud2,
  kLivoxCloud,
  kImage,
  kCompressedImage
};

/// From a name in either spelling, such as nav_msgs/Odometry or nav_msgs/msg/Odometry.
std::optional<MessageType> message_type(std::string_view name);

inline bool is_twist(std::optional<MessageType> type) {
  return type == MessageType::kTwistStamped || type == MessageType::kTwistWithCovarianceStamped;
}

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
Cloud decode_cloud(std::string_view encoding, std::string_view message);
/// Of livox_ros_driver's CustomMsg.
Cloud decode_livox(std::string_view encoding, std::string_view message);
/// Of a message of any type that starts with a header: its stamp, and its frame as the parent.
Transform decode_header(std::string_view encoding, std::string_view message);
/// Of a std_msgs/String.
std::string decode_string(std::string_view encoding, std::string_view message);

/// rosbag2 may compress each message. Returns `message` itself, or what it expands to in `buffer`.
std::string_view uncompressed(std::string_view encoding, std::string_view message, std::string& buffer);

/// ROS 1 wrote frame names with a leading slash, and tf2 ignores it.
std::string_view without_leading_slashes(std::string_view name);

/// ROS 1 records a topic as it was typed, with or without the slash.
inline std::string absolute(std::string_view topic) { return "/" + std::string(without_leading_slashes(topic)); }

inline Stamp to_log_stamp(std::uint64_t log_time_ns) {
  return static_cast<Stamp>(std::min<std::uint64_t>(log_time_ns, kMaxStamp));
}

}  // namespace fastcal::io::bag

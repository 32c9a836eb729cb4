#pragma once

// Poses from ROS 1 bags, MCAP files and rosbag2 folders, with no ROS installed.

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "batch/workers.hpp"
#include "io/spool.hpp"
#include "model/findings.hpp"
#include "model/observation.hpp"
#include "raw/camera.hpp"
#include "raw/source.hpp"
#include "raw/tree.hpp"

namespace fastcal::io {

namespace bag {
class MessageSink;
}

/// A topic, or, with `parent` and `child` set, a chain through /tf and /tf_static.
struct BagSelection {
  std::string topic;
  std::string parent;
  std::string child;
};

struct BagStream {
  BagSelection selection;
  std::string message_type;
  std::string world_frame;
  std::string child_frame;  ///< Empty when the message type has none.
  /// In recording order, with header stamps, unchecked: they may repeat, run backwards or hold NaN.
  Spool<Observation> samples;
  SensorKind kind = SensorKind::pose;
  /// A stream of raw frames has no samples until an odometry gives it them.
  enum class Origin { recorded, scans, clouds, images } origin = Origin::recorded;
  std::string carrier_frame{};              ///< Of a chain: where its last moving edge ends.
  std::size_t messages = 0;                 ///< Of a topic: those that hold this stream.
  std::vector<std::string> other_frames{};  ///< Of a topic: the child frames of its other messages.
  Stamp first_ns = 0;                       ///< Of a topic's messages.
  Stamp last_ns = 0;
  bool lacks_rates = false;  ///< It is an accelerometer alone.
};

/// A topic that may be a sensor's, be it of a type that can be read or not.
struct BagTopic {
  std::string name;
  std::string type;
  bool is_supported = false;
  bool is_silent = false;  ///< These three are known only when the whole bag was asked for.
  std::string frame{};     ///< From its header, if it seems to have one.
  std::string problem{};   ///< Why no message of it could be decoded.
  std::string part_of{};   ///< The topic that it was joined to.
};

struct ImageTopic {
  std::string frame;
  Image first;  ///< Only the start of its bytes.
};

struct BagContents {
  std::string format;  ///< For people, such as "rosbag2 folder, 5 MCAP files, zstd chunks".
  std::vector<BagStream> streams;
  std::vector<BagTopic> topics;
  RobotTree tree{};               ///< From /tf_static and /tf.
  std::string description_topic;  ///< Empty when the bag holds no URDF.
  std::string description;
  std::map<std::string, ImageTopic>
      images{};  ///< By topic, as is the next. Of the whole bag, if any stream holds images.
  std::map<std::string, CameraInfo> camera_infos{};
  Findings findings;  ///< Each starts with the path of the bag, as the message of an Error does.

  [[nodiscard]] std::vector<std::string> warnings() const { return messages_of(findings); }
};

/// Receives the share of the bag read so far, from 0 to 1.
using BagProgress = std::function<void(double)>;

/// True for a folder of bag files, and for a regular file that starts like one of the containers.
bool is_bag(const std::string& path);

/// One stream for each selection, in one pass. Throws Error when a selection is not in the bag, naming what is.
/// `workers` unpack some of the chunks, which changes nothing but the time. `frames` is offered the selected scans and
/// clouds.
BagContents read_bag(const std::string& path, const std::vector<BagSelection>& selections,
                     const BagProgress& progress = {}, Workers* workers = nullptr, RawSink* frames = nullptr);

/// Every topic of poses, positions, IMU samples or raw frames, and every moving TF edge.
BagContents read_whole_bag(const std::string& path, const BagProgress& progress = {}, Workers* workers = nullptr,
                           RawSink* frames = nullptr);

/// Hands `sink` the messages that it asks for. Damage is passed over in silence: an earlier pass has told of it.
void read_messages(const std::string& path, bag::MessageSink& sink, const BagProgress& progress);

}  // namespace fastcal::io

#pragma once

// Poses from ROS 1 bags, MCAP files and rosbag2 folders, with no ROS installed.

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "model/observation.hpp"

namespace fastcal::io {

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
  std::vector<Observation> samples;
  SensorKind kind = SensorKind::pose;
};

struct BagContents {
  std::string format;  ///< For people, such as "rosbag2 folder, 5 MCAP files, zstd chunks".
  std::vector<BagStream> streams;
  std::vector<std::string> warnings;  ///< Each starts with the path of the bag, as the message of an Error does.
};

/// Receives the share of the bag read so far, from 0 to 1.
using BagProgress = std::function<void(double)>;

/// True for a folder of bag files, and for a regular file that starts like one of the containers.
bool is_bag(const std::string& path);

/// One stream for each selection, in one pass. Throws Error when a selection is not in the bag, naming what is.
BagContents read_bag(const std::string& path, const std::vector<BagSelection>& selections,
                     const BagProgress& progress = {});

/// Every topic of poses, positions or IMU samples, and every moving TF edge.
BagContents read_whole_bag(const std::string& path, const BagProgress& progress = {});

}  // namespace fastcal::io

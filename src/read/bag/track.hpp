#pragma once

// The poses recorded between one pair of frames.

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "io/spool.hpp"
#include "read/bag/messages.hpp"

namespace fastcal::io::bag {

/// Messages overtake one another by far less than this. A longer step back in time starts a new log.
inline constexpr std::int64_t kLargestDisorderNs = 1'000'000'000;

struct Sample {
  std::int64_t stamp_ns;
  std::int64_t log_time_ns;
  PoseValues T_parent_child;
};

struct Track {
  Spool<Sample> samples;
  std::vector<PoseValues> static_values;  ///< From /tf_static, each differing from the one before.
  bool dropped = false;                   ///< No selection needs it, so only its name is kept.

  /// How often the pose differs from the one before.
  [[nodiscard]] std::size_t changes() const;
  /// Puts samples that were stored out of order into the order of their log times.
  void restore_recording_order();
  /// If the publisher never set header.stamp, takes the log times instead and returns true.
  bool fill_unset_stamps();
};

/// Parent, then child.
using FramePair = std::pair<std::string, std::string>;
using Tracks = std::map<FramePair, Track>;

/// "odom.base_link", as it is typed.
std::string to_text(const FramePair& frames);

}  // namespace fastcal::io::bag

#pragma once

#include <optional>
#include <string>

#include "io/spool.hpp"
#include "model/observation.hpp"
#include "raw/board.hpp"
#include "raw/camera_track.hpp"
#include "raw/sweep.hpp"

namespace fastcal::io {

/// What its odometry made of one recording of a laser, a lidar or a camera.
struct SensorTrack {
  std::string path;  ///< Of the bag.
  std::string topic;
  std::string frame;
  std::optional<LaserModel> laser{};  ///< A lidar has none of these three.
  std::optional<CameraTrack> camera{};
  std::optional<BoardTrack> board{};

  Spool<Observation> poses{};  ///< Each at the middle of its sweep. NaN where the frames did not show the motion.
  Stamp lead_ns = 0;           ///< From a message's stamp to that of its pose.
  Stamp first_ns = 0;          ///< Of the messages.
  Stamp last_ns = 0;
  bool is_still = false;  ///< It saw something, and never saw that move.
  double breadth = 0.0;   ///< Of its first sweep.
  double returns_per_scan = 0.0;
  std::vector<CloudPoints> keyframes{};  ///< A lidar's: a bounded number, thinned, from all over the recording.
  std::string method{};                  ///< For people; may be empty.
};

/// Of one sensor, one for each recording, oldest first.
using SensorTracks = std::vector<std::shared_ptr<const SensorTrack>>;

inline bool stood_still(const SensorTracks& tracks) {
  return !tracks.empty() && std::all_of(tracks.begin(), tracks.end(), [](const auto& one) { return one->is_still; });
}

}  // namespace fastcal::io

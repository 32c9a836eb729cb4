#pragma once

// Which of a bag's image topics make a camera, and through what lens it looks.

#include "odometry/sensor_stream.hpp"

namespace fastcal::io {

struct CameraRules {
  std::vector<Intrinsics> intrinsics{};  ///< Later ones, and named ones, outrank the others.
  std::vector<std::string> ignored{};    ///< Such topics are no camera's partner.
  std::optional<Board> board{};          ///< With one, a camera is followed by that, and alone.
  bool has_lidar = false;                ///< Then a metric camera keeps many more points, to be laid on it.
};

/// What a topic of images is: a camera, part of one, or of no use.
struct CameraRole {
  std::optional<CameraModel> camera{};
  std::string partner_of{};  ///< The topic that it gives depths to. It may be a camera itself too.
  std::string problem{};     ///< Why it is no camera.
};

/// Null if none was given for that topic, frame or input.
const CameraInfo* given_info(const CameraRules& rules, const std::string& topic, const std::string& frame);

CameraRole role_of(const std::string& topic, const BagContents& bag, const CameraRules& rules);

}  // namespace fastcal::io

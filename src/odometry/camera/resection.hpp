#pragma once

// The pose of one picture, from landmarks whose depths may be known only roughly.

#include "odometry/camera/adjustment.hpp"

namespace fastcal::io {

struct SeenLandmark {
  const Landmark* landmark;
  Sighting sighting;
};

/// The squared error in stated sigmas, allowing for what is not known of the landmark's depth.
double squared_error(const SeenLandmark& seen, const KeyframeWindow& window, const CameraPose& camera);

struct Resection {
  CameraPose camera;
  double noise;           ///< As the window's, from the median.
  double rotation_sigma;  ///< About the worst axis.
};

/// Gauss–Newton, with a kernel that narrows as it converges.
Resection resect_from(const CameraPose& start, const std::vector<SeenLandmark>& seen, const KeyframeWindow& window);

}  // namespace fastcal::io

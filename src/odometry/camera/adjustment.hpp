#pragma once

// Bundle adjustment over a camera's last few keyframes.

#include <deque>

#include "odometry/camera/landmark.hpp"

namespace fastcal::io {

struct KeyframeWindow {
  std::size_t first = 0;  ///< The number of the oldest that is kept.
  std::deque<CameraPose> poses;
  double noise = 1.0;  ///< How many of their stated sigmas the sightings err by.

  [[nodiscard]] std::size_t end() const { return first + poses.size(); }
  [[nodiscard]] const CameraPose& at(std::size_t keyframe) const { return poses[keyframe - first]; }
};

/// One Gauss–Newton step on the landmarks, and on the keyframes from `first_free` on.
void adjust(KeyframeWindow& window, std::size_t first_free, const std::vector<Landmark*>& landmarks);

struct LensEquations {
  Matrix6 information = Matrix6::Zero();
  LensErrors weighted = LensErrors::Zero();  ///< The errors, times that.
};

/// What the landmarks that began at `first` or later say of the lens. Their measured depths depend on it too,
/// so only the pictures count.
LensEquations lens_equations(const KeyframeWindow& window, std::size_t first, const std::vector<Landmark*>& landmarks);

/// The same for an offset that measured inverse depths lack, as the first of the errors. A stereo pair gets one when
/// either camera turns a little.
LensEquations depth_equations(const KeyframeWindow& window, std::size_t first, const std::vector<Landmark*>& landmarks);

}  // namespace fastcal::io

#pragma once

// How far away new corners are, by the other camera of a pair or by a depth image.

#include "odometry/camera/landmark.hpp"
#include "odometry/camera/patch.hpp"
#include "raw/camera.hpp"
#include "raw/vision/vision.hpp"

namespace fastcal::io {

struct Corner {
  Pixel pixel;
  Patch patch;
  Landmark landmark;  ///< Its prior is the guess, until a measurement replaces it.
};

void range_by_stereo(const CameraModel& camera, const Pyramid& own, const Picture& partner,
                     std::vector<Corner>& corners);
void range_by_depth(const CameraModel& camera, const DepthMap& depths, std::vector<Corner>& corners);

}  // namespace fastcal::io

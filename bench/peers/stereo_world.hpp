#pragma once

// What a feature tracker would give for the simulated robot's front and rear stereo cameras.

#include <vector>

#include "model/trace.hpp"
#include "sim/scenario.hpp"

namespace fastcal::bench {

/// A rectified 640×480 pair. Pixels are (left column, row, right column), from the image's centre.
struct StereoCamera {
  static constexpr double kFocal = 400.0;
  static constexpr double kHalfWidth = 320.0;
  static constexpr double kHalfHeight = 240.0;
  static constexpr double kBaselineM = 0.12;
  static constexpr double kSigmaPixels = 0.5;

  static Vector3 project(const Vector3& point) {
    return kFocal / point.z() * Vector3(point.x(), point.y(), point.x() - kBaselineM);
  }
  static Vector3 triangulate(const Vector3& pixels) {
    return kBaselineM / (pixels.x() - pixels.z()) * Vector3(pixels.x(), pixels.y(), kFocal);
  }
};

struct Feature {
  std::size_t track = 0;
  bool rear = false;
  Vector3 pixels;
};

struct StereoFrame {
  Pose T_world_reference;  ///< By odometry: where the adjustment starts.
  std::vector<Feature> features;
};

/// One frame for each keyframe, with every match correct.
std::vector<StereoFrame> observe(const sim::Scenario& scenario, const std::vector<KeyframeTrace>& keyframes);

}  // namespace fastcal::bench

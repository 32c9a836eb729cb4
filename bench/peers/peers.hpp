#pragma once

// The methods that FastCal is compared with. Each gives T_reference_sensor, on one thread.

#include <string>
#include <vector>

#include "fastcal/options.hpp"
#include "peers/stereo_world.hpp"
#include "sim/scenario.hpp"

namespace fastcal::bench {

/// Both sensors at one moment, each in its own world.
struct PosePair {
  Pose T_world_reference;
  Pose T_world_sensor;
};

/// The methods of cv::calibrateHandEye, in the order of their numbers.
std::vector<std::string> hand_eye_methods();
Pose hand_eye(const std::vector<PosePair>& pairs, std::size_t method);
std::string opencv_version();

struct BatchFit {
  Pose T_reference_sensor;
  std::size_t motions = 0;
  int iterations = 0;
};

/// A Cauchy fit in Ceres of the motions between keyframes 1, 2, 4 … `longest_span` apart, weighed by the true noise.
BatchFit batch_fit(const std::vector<PosePair>& keyframes, std::size_t longest_span, const Pose& guess,
                   const sim::Noise& noise);
std::string ceres_version();

struct TightlyCoupled {
  Pose T_reference_sensor;
  std::size_t windows = 0;
  std::size_t queue_solves = 0;
  double rms_residual = 0.0;  ///< Of the last queue solve, in standard deviations per degree of freedom: near 1.
};

/// Priority-queue self-calibration by bundle adjustment. A candidate window ends at every `stride`-th keyframe.
TightlyCoupled tightly_coupled(const std::vector<StereoFrame>& frames, const Pose& guess, const Options& options,
                               std::size_t stride);

}  // namespace fastcal::bench

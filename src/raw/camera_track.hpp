#pragma once

// What a camera's odometry keeps besides its poses.

#include "raw/camera.hpp"
#include "raw/frames.hpp"
#include "raw/picture.hpp"

namespace fastcal::io {

/// The corners that began in one picture, once their depths are settled.
struct CameraPoints {
  Stamp stamp_ns;
  CloudPoints points;  ///< x, y, z in the camera, and the sigma of the range over the range.
};

/// One picture to show.
struct Still {
  Stamp stamp_ns = 0;
  std::string jpeg{};
  std::vector<std::vector<Pixel>> tracks{};
};

// How a camera differs from its calibration: by the log of its focal length, by its centre in focal lengths, by the
// seconds that its shutter takes from the first row to the last, and by two radial terms, which would pass for the
// first.
inline constexpr int kFocal = 0;
inline constexpr int kCentre = 1;
inline constexpr int kReadout = 3;
inline constexpr int kRadial = 4;
using LensErrors = Vector6;

struct CameraTrack {
  CameraModel model;  ///< At the resolution that it was followed in.
  CameraModel recorded{};
  std::vector<CameraPoints> points{};
  Still still{};
  LensErrors errors = LensErrors::Zero();  ///< As the motion shows them.
  LensErrors sigmas = LensErrors::Constant(HUGE_VAL);
  std::size_t windows = 0;  ///< That showed them.
  double readout_s = 0.0;   ///< As it was allowed for.

  double depth_offset = 0.0;        ///< What was added to its inverse depths.
  double depth_offset_sigma = 0.0;  ///< Of what its points' inverse depths may still lack.
  double typical_range = 0.0;       ///< In its own units.
  std::string damage{};             ///< Of its images, for people; empty for none.
};

}  // namespace fastcal::io

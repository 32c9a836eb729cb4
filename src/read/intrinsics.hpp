#pragma once

#include "raw/camera.hpp"

namespace fastcal::io {

/// From the YAML of ROS's camera_calibration, of an echoed CameraInfo, of Kalibr or of cv::FileStorage. The first
/// camera goes by `name`. Those of a Kalibr chain also go by their topics. Throws Error.
std::vector<Intrinsics> read_intrinsics(const std::string& path, const std::string& name);

}  // namespace fastcal::io

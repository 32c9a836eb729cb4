#pragma once

// sensor_msgs/Image, CompressedImage and CameraInfo. Each throws Damaged.

#include "raw/camera.hpp"
#include "raw/frames.hpp"

namespace fastcal::io::bag {

Image decode_image(std::string_view encoding, std::string_view message, bool is_compressed);
CameraInfo decode_camera_info(std::string_view encoding, std::string_view message);

}  // namespace fastcal::io::bag

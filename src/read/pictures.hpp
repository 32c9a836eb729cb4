#pragma once

// From an image as it was recorded to grey levels or depths.

#include "raw/frames.hpp"
#include "raw/picture.hpp"

namespace fastcal::io {

/// Going by its format and its topic's name, since a thermal camera's pictures have 16 bits too.
bool holds_depth(const Image& image, std::string_view topic);

/// Throws Error, by name, for a codec or an encoding that is not supported.
void check_format(const Image& image, bool is_depth);

// These throw Error for an image that is damaged, not supported, or of another size.

Picture to_picture(const Image& image, int width, int height);
DepthMap to_depth_map(const Image& image, int width, int height);

/// Each square of `factor` pixels a side, averaged.
Picture shrunk(Picture picture, int factor);

}  // namespace fastcal::io

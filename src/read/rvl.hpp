#pragma once

// Wilson's RVL codec for depth images, after a width and a height, as compressedDepth holds it.

#include <string_view>

#include "raw/picture.hpp"

namespace fastcal::io {

/// Throws Error for one that is damaged or of another size.
Grid<std::uint16_t> unpack_rvl(std::string_view packed, int width, int height);

}  // namespace fastcal::io

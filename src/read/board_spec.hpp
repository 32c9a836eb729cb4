#pragma once

#include <string_view>

#include "raw/board.hpp"

namespace fastcal::io {

/// "chessboard:9x6:0.025", "charuco:9x6:0.025[:DICTIONARY]" or "aprilgrid:6x6:0.088[:GAP]". Throws Error.
Board parse_board(std::string_view text);

}  // namespace fastcal::io

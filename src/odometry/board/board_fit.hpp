#pragma once

#include <optional>

#include "raw/board.hpp"
#include "raw/lens.hpp"

namespace fastcal::io {

/// The camera's pose of least reprojection error. Empty if the points give none.
std::optional<BoardView> fit_board(const Lens& lens, std::vector<Vector3> points, std::vector<Vector2> pixels);

/// In pixels, summed.
double squared_error_of(const BoardView& view, const Lens& lens, const Pose& T_board_camera);

}  // namespace fastcal::io

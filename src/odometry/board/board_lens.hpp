#pragma once

// What a board's corners say of the lens that they were seen through.

#include "raw/board.hpp"

namespace fastcal::io {

/// By how much the lens differs from its calibration: the logarithms of the two focal lengths, the centre in focal
/// lengths, and two radial terms. Zero unless the views clearly show a difference.
Vector6 lens_errors_of(const BoardTrack& board);

/// The step of the camera, in its own axes, that would fit the view if the lens had those errors.
Vector6 step_under(const Vector6& lens_errors, const BoardView& view, const Lens& lens);

}  // namespace fastcal::io

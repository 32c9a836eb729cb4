#pragma once

// The last step for a camera on an arm: the fit to the board's corners, in place of that to its poses.

#include "fastcal/result.hpp"
#include "model/findings.hpp"
#include "model/pose_pairing.hpp"
#include "raw/board.hpp"

namespace fastcal::io {

/// `stations` are as the estimate read them. The hand's own errors are estimated beside the corners' noise; with
/// `is_fixed` they are at the other end of its poses. An estimate that holds a direction only gets its error in pixels.
void finish_on_corners(const BoardTrack& board, const std::vector<PosePairing>& stations, bool is_fixed, bool may_scale,
                       Estimate& estimate, const FindingsAbout& tell);

}  // namespace fastcal::io

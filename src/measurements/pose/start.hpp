#pragma once

#include "measurements/pose/motion_table.hpp"
#include "model/problem.hpp"

namespace fastcal {

/// Parameters close enough to iterate from, for any mount, from a bounded sample of the motions and with no guess.
/// `current` is kept where the data has nothing clearly better.
Parameters closed_form_start(const MotionTable& table, Rows rows, const Parameters& current, const Problem& problem);

}  // namespace fastcal

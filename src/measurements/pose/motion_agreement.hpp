#pragma once

#include "estimation/agreement.hpp"
#include "measurements/pose/motion_table.hpp"
#include "measurements/pose/residual.hpp"

namespace fastcal {

/// The level whose motions are long enough to stand clear of jitter and still plentiful in these rows.
int clearest_level(const MotionTable& table, Index row_count);

/// Over a bounded sample of one level.
Agreement measure_agreement(const MotionTable& table, Rows rows, int level, const Parameters& parameters, double metre);

}  // namespace fastcal

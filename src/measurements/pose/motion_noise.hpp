#pragma once

// The noise model, applied to a table of motions.

#include "measurements/pose/motion_table.hpp"
#include "measurements/pose/residual.hpp"

namespace fastcal {

/// Moves one level's noise by `gain` towards what a bounded sample of these motions shows.
void learn_motion_noise(Noise& noise, const MotionTable& table, Rows rows, int level, const Parameters& parameters,
                        double gain);
/// The robust cost of a motion, as a log-likelihood that may be summed over overlapping spans.
double motion_cost(const Noise& noise, int level, const Motion& motion, const TwistPair& twists);
/// The serial correlation of the translation residuals that end in `rows`, over a bounded sample.
Persistence motion_persistence(const Noise& noise, const MotionTable& table, Rows rows, int level,
                               const Parameters& parameters);

}  // namespace fastcal

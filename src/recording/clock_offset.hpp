#pragma once

#include <vector>

#include "motion/track.hpp"

namespace fastcal {

/// Clock offsets, of any size, at which the two tracks speed up and slow down together; the likeliest first.
/// Empty when the motion is too steady or too unlike to say.
std::vector<double> candidate_offsets(const Track& reference, const Track& sensor);

}  // namespace fastcal

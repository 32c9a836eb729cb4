#pragma once

#include <vector>

#include "streams/lag_search.hpp"

namespace fastcal {

struct OffsetCandidate {
  double offset = 0.0;
  double overlap = 0.0;       ///< The share of the shorter track that the other then covers.
  double significance = 0.0;  ///< Of the correlation, in standard deviations of what unrelated motion would give.
  double turn_ratio = 1.0;    ///< The sensor's turning speed over the reference's.
};

/// Clock offsets, of any size, at which the two tracks speed up and slow down together; the likeliest first.
/// Empty when the motion is too steady or too unlike to say.
std::vector<OffsetCandidate> candidate_offsets(const Track& reference, const Track& sensor);

}  // namespace fastcal

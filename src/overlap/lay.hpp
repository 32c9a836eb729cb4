#pragma once

// Lays one sensor's points on another's surfaces: point to plane, or to line.

#include "overlap/factor.hpp"
#include "overlap/scene.hpp"

namespace fastcal::io {

/// From the map's sensor to the laid one; the caller numbers them. Directions that the surfaces do not show stay as in
/// `start`. Empty when they show none, or the points do not come to lie on them. `slack` is how far off they may begin.
std::optional<Factor> lay(std::vector<Scene>& scenes, const LaidSweeps& laid, const Alignment& start, double slack);

inline Alignment alignment_of(const Factor& factor) {
  return {factor.measured.T_from_to, factor.measured.values[kOffset], factor.depth};
}

}  // namespace fastcal::io

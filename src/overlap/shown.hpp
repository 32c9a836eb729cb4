#pragma once

// Which directions of a mount the surfaces show.

#include "model/matrix.hpp"
#include "overlap/scene.hpp"

namespace fastcal::io {

struct Shown {
  Matrix6 projection = Matrix6::Zero();  ///< Onto translations and rotations that are wholly shown.
  Matrix6 faced = Matrix6::Zero();       ///< The same, however badly the points fit.
  Matrix6 leak = Matrix6::Zero();        ///< The covariance that not knowing the others leaves in those.
  bool misfit = false;                   ///< Many points face some direction, and do not lie on their surfaces.
};

/// Noisy normals seem to show a little of every direction, even on a bare floor. So a direction counts only if most of
/// what is known of it comes from points that it moves squarely against their surfaces, and those do lie on them.
Shown shown_by(const std::vector<Touch>& touches);

/// From the laid sensor to its points.
double typical_range(const std::vector<Touch>& touches);

}  // namespace fastcal::io

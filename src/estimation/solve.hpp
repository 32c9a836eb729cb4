#pragma once

#include "estimation/evidence.hpp"

namespace fastcal {

struct Solution {
  Vector8 step = Vector8::Zero();
  Matrix8 gain = Matrix8::Zero();     ///< An error e in the gradient moves the parameters by −gain · e.
  Matrix8 unknown = Matrix8::Zero();  ///< The prior's covariance, within the directions that were cut.
};

/// The truncated update: solves in the directions that the evidence shows, and returns the others to the anchor.
Solution solve(const Evidence& evidence, const Parameters& parameters, const Problem& problem);

}  // namespace fastcal

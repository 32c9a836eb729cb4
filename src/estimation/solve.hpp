#pragma once

#include "estimation/normal_equations.hpp"
#include "model/problem.hpp"

namespace fastcal {

struct Solution {
  Vector step;
  Matrix gain;            ///< An error e in the gradient moves the parameters by −gain · e.
  Matrix unknown;         ///< The prior's covariance, within the directions that were cut.
  Vector ridge;           ///< How hard the blocks with known priors are drawn to the anchor; zero for the others.
  Vector ridge_variance;  ///< Of the gradient that this gives at the truth.
};

/// The truncated update: solves in the directions that the equations show, and returns the others to the anchor.
/// Without `Options::witness` it is the paper's truncated SVD, which leaves the others where they are.
Solution solve(const NormalEquations& equations, const Parameters& parameters, const Problem& problem);

}  // namespace fastcal

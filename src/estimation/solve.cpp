// Directions v solve  information · v = λ · metric · v,  and those with λ below one are cut.

#include "estimation/solve.hpp"

namespace fastcal {
namespace {

// Where there is only noise, the instrumented information scatters about zero by a fraction of the noise term.
constexpr double kNoiseMargin = 3.0;
constexpr double kOffsetMarginAmount = 2.0;
constexpr double kMinOffsetMarginShare = 0.1;
constexpr double kRounding = 1e-8;  // Of the information: what rounding and interpolation leave where there is none.

/// The noise plus the prior, in physical units.
Matrix physical_metric(const NormalEquations& equations, const Vector& prior) {
  Matrix metric = kNoiseMargin * equations.noise;
  // The offset's noise is large and has no systematic part, so its margin shrinks with that scatter.
  const double root_share =
      std::sqrt(std::clamp(kOffsetMarginAmount / std::sqrt(equations.amount + 1.0), kMinOffsetMarginShare, 1.0));
  metric.row(kOffset) *= root_share;
  metric.col(kOffset) *= root_share;
  Vector largest = equations.information.diagonal();
  largest.segment<3>(kRotation).setConstant(largest.segment<3>(kRotation).maxCoeff());
  metric.diagonal() += prior + kRounding * largest;
  return metric;
}

/// The paper's: √λ is then a singular value of the column-scaled Jacobian, over `threshold`.
Matrix column_metric(const NormalEquations& equations, const Vector& prior, double threshold) {
  return (kRounding * prior + (threshold * threshold + kRounding) * equations.information.diagonal()).asDiagonal();
}

void isolate(Matrix& matrix, const Block& block, double diagonal) {
  matrix.middleRows(block.start, block.size).setZero();
  matrix.middleCols(block.start, block.size).setZero();
  matrix.diagonal().segment(block.start, block.size).setConstant(diagonal);
}

/// Shortens the step until no block goes beyond the reach of its linearisation.
void limit(Vector& step, const Layout& layout) {
  double excess = 1.0;
  for (const Block& block : layout)
    excess = std::max(excess, step.segment(block.start, block.size).norm() / block.reach);
  step /= excess;
  if (!step.allFinite()) step.setZero();
}

}  // namespace

Solution solve(const NormalEquations& equations, const Parameters& parameters, const Problem& problem) {
  const Layout& layout = problem.layout;
  const bool physical = problem.options->witness;
  const Vector prior = layout.prior_variance().cwiseInverse();
  Matrix information = equations.instrumented();
  Matrix metric =
      physical ? physical_metric(equations, prior) : column_metric(equations, prior, problem.options->svd_threshold);
  Solution solution{layout.zero_vector(), layout.zero_matrix(), layout.zero_matrix(), layout.zero_vector(),
                    layout.zero_vector()};
  Vector free = Vector::Ones(layout.size());
  for (const Block& block : layout) {
    for (int i = block.start; block.has_known_prior && !block.pinned && i < block.start + block.size; ++i) {
      // Noise pulls at these by up to its own information, of which the equations keep a fifth. Where the motion
      // leaves them nearly undetermined, this holds the result of that pull within the prior.
      const double pull = 5.0 * (equations.noise(i, i) + equations.noise(kScale, kScale));
      solution.ridge[i] = prior[i] + pull * std::sqrt(prior[i]);
      solution.ridge_variance[i] = solution.ridge[i] * solution.ridge[i] / prior[i];
      information(i, i) += solution.ridge[i];
      metric(i, i) -= 0.99 * prior[i];  // So that the prior alone is not cut.
    }
    if (!block.pinned) continue;
    constexpr double kClearOfTheCut = 1e6;
    free.segment(block.start, block.size).setZero();
    isolate(information, block, kClearOfTheCut);
    isolate(metric, block, 1.0);
  }

  const Matrix whiten = whitener(metric);
  const Matrix whitened = sandwich(whiten, information);
  if (!whitened.allFinite()) {
    solution.unknown.diagonal() = layout.prior_variance();
    return solution;
  }
  const Eigensystem eigen = symmetric_eigensystem(whitened);
  const Matrix directions = free.asDiagonal() * product(Matrix(whiten.transpose()), eigen.vectors);

  // The cut directions come first. Each loses its part along the earlier ones, in the prior's metric.
  Eigen::Index cut = 0;
  for (; cut < layout.size() && eigen.values[cut] <= 1.0; ++cut) {
    const Vector direction =
        directions.col(cut) - product(solution.unknown, Vector(prior.cwiseProduct(directions.col(cut))));
    solution.unknown += direction.lazyProduct(direction.transpose() / direction.dot(prior.cwiseProduct(direction)));
  }
  Matrix inverse = layout.zero_matrix();
  inverse.diagonal().tail(layout.size() - cut) = eigen.values.tail(layout.size() - cut).cwiseInverse();
  solution.gain = sandwich(directions, inverse);
  const Matrix towards_anchor = solution.unknown * prior.asDiagonal();
  if (physical) solution.gain -= product(towards_anchor, solution.gain);
  const Vector from_anchor = parameters.minus(problem.anchor);
  solution.step = -product(solution.gain, Vector(equations.gradient + solution.ridge.cwiseProduct(from_anchor)));
  if (physical) solution.step -= product(towards_anchor, from_anchor);
  limit(solution.step, layout);
  return solution;
}

}  // namespace fastcal

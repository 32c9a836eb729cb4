#include "estimation/solve.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace fastcal {
namespace {

// Where there is only noise, the witnessed information scatters about zero by a fraction of the noise term.
constexpr double kNoiseMargin = 3.0;
constexpr double kOffsetMarginAmount = 2.0;
constexpr double kMinOffsetMarginShare = 0.1;
constexpr double kRounding = 1e-11;  // Of the diagonal: what rounding can leave in a direction with no information.
constexpr double kPinned = 1e6;      // Keeps a pinned parameter clear of the cut.
constexpr double kMaxTurn = 0.5;     // Radians, seconds and log scale in one step: the reach of the linearisation.
constexpr double kMaxOffsetStep = 0.2;

void pin(Matrix8& matrix, int parameter, double diagonal) {
  matrix.row(parameter).setZero();
  matrix.col(parameter).setZero();
  matrix(parameter, parameter) = diagonal;
}

/// L⁻¹ for the Cholesky factor of a positive definite matrix.
Matrix8 whitener(const Matrix8& matrix) {
  const Matrix8 L = matrix.llt().matrixL();
  Matrix8 inverse = Matrix8::Zero();
  for (int column = 0; column < 8; ++column) {
    inverse(column, column) = 1.0;
    for (int row = column; row < 8; ++row) {
      inverse(row, column) /= L(row, row);
      for (int below = row + 1; below < 8; ++below) inverse(below, column) -= L(below, row) * inverse(row, column);
    }
  }
  return inverse;
}

}  // namespace

// Directions v solve  information · v = λ · yardstick · v,  and those with λ below one are cut. The paper's yardstick
// is the diagonal of the information, which makes √λ the singular values of the column-scaled Jacobian over its
// threshold. Ours is the noise plus the prior, in physical units.
Solution solve(const Evidence& evidence, const Parameters& parameters, const Problem& problem) {
  const Options& options = *problem.options;
  const Vector8 prior = problem.prior_sigma().cwiseAbs2().cwiseInverse();
  Matrix8 information = evidence.witnessed();
  Matrix8 yardstick = kNoiseMargin * evidence.noise;
  // The offset's noise is large and has no systematic part, so its margin shrinks with that scatter.
  yardstick(kOffset, kOffset) *=
      std::clamp(kOffsetMarginAmount / std::sqrt(evidence.amount + 1.0), kMinOffsetMarginShare, 1.0);
  const double relative = options.witness ? 0.0 : options.svd_threshold * options.svd_threshold;
  yardstick.diagonal() += (options.witness ? 1.0 : kRounding) * prior;
  yardstick.diagonal() += (relative + kRounding) * evidence.information.diagonal();
  Vector8 free = Vector8::Ones();
  free[kOffset] = problem.offset_free ? 1.0 : 0.0;
  free[kScale] = problem.scale_free ? 1.0 : 0.0;
  for (const int parameter : {kOffset, kScale}) {
    if (free[parameter] != 0.0) continue;
    pin(information, parameter, kPinned);
    pin(yardstick, parameter, 1.0);
  }

  const Matrix8 whiten = whitener(yardstick);
  const Matrix8 whitened = sandwich(whiten, information);
  if (!whitened.allFinite()) return {Vector8::Zero(), Matrix8::Zero(), prior.cwiseInverse().asDiagonal()};
  const Eigen::SelfAdjointEigenSolver<Matrix8> eigen(whitened);
  Matrix8 directions = free.asDiagonal() * whiten.transpose().lazyProduct(eigen.eigenvectors());

  Solution solution;
  for (int i = 0; i < 8; ++i) {
    Vector8 direction = directions.col(i);
    const double strength = eigen.eigenvalues()[i];
    // The cut directions come first. Each later one loses its part along them, in the prior's metric.
    if (options.witness || strength <= 1.0) direction -= solution.unknown * prior.cwiseProduct(direction);
    if (strength > 1.0) {
      solution.gain += direction * (directions.col(i).transpose() / strength);
    } else {
      solution.unknown += direction * (direction.transpose() / direction.dot(prior.cwiseProduct(direction)));
    }
  }
  solution.step = -solution.gain * evidence.gradient;
  if (options.witness) solution.step -= solution.unknown * prior.cwiseProduct(parameters.minus(problem.anchor));
  solution.step /=
      std::max({1.0, solution.step.segment<3>(kRotation).norm() / kMaxTurn, std::abs(solution.step[kScale]) / kMaxTurn,
                std::abs(solution.step[kOffset]) / kMaxOffsetStep});
  if (!solution.step.allFinite()) solution.step.setZero();
  return solution;
}

}  // namespace fastcal

#include "estimation/normal_equations.hpp"

namespace fastcal {
namespace {

// Information arrives unevenly, so forgetting goes on at its full rate until the supply falls this far below normal.
constexpr double kBurst = 4.0;
constexpr double kMaxShare = 0.5;

}  // namespace

// The Schur complement: with P = I − H e eᵀ / (eᵀ H e + 1 / prior), H ← P H and g ← P g. The map is built from the
// whole information, which unlike the instrumented one is always positive.
Matrix NormalEquations::marginalise(int parameter, double prior_variance) {
  Matrix map = Matrix::Identity(size(), size());
  map.col(parameter) -= information.col(parameter) / (information(parameter, parameter) + 1.0 / prior_variance);
  map.row(parameter).setZero();
  information = product(map, information);
  information.col(parameter).setZero();
  noise = sandwich(map, noise);
  gradient = product(map, gradient);
  return map;
}

Matrix NormalEquations::marginalise(const Block& block) {
  const double variance = block.pinned ? 0.0 : block.prior_sigma * block.prior_sigma;
  Matrix map = marginalise(block.start, variance);
  for (int i = 1; i < block.size; ++i) map = product(marginalise(block.start + i, variance), map);
  return map;
}

void NormalEquations::visit(Archive& archive, const SavedLayout& saved) {
  saved.visit(archive, information);
  saved.visit(archive, noise);
  saved.visit(archive, gradient);
  archive(amount);
  for (int parameter = 0; parameter < saved.size(); ++parameter) {
    if (saved.is_dropped(parameter)) marginalise(parameter, 1.0);
  }
  information = saved.rearranged(information);
  noise = saved.rearranged(noise);
  gradient = saved.rearranged(gradient);
}

void ScoreCovariance::visit(Archive& archive, const SavedLayout& saved) {
  saved.visit(archive, sum);
  archive(blocks, squared_weights);
  sum = saved.rearranged(sum);
}

// With N = kBurst · fresh and H the old information, the forgotten part is  share · N (N + share · H)⁻¹:  `share`
// where N is ample, and N / H where it is scarce.
Matrix forget(NormalEquations& old, ScoreCovariance& scores, const Matrix& fresh, double share, const Layout& layout) {
  share = std::min(share, kMaxShare);
  const Matrix replacing = kBurst * fresh;
  Matrix both = replacing + share * old.information;
  both.diagonal() += 1e-9 * both.diagonal() + 1e-6 * layout.prior_variance().cwiseInverse();
  const Matrix forgotten = share * product(replacing, inverse_of(both));
  if (!forgotten.allFinite()) return Matrix::Identity(old.size(), old.size());

  // Symmetric matrices take half of it from each side; the gradient and its scatter take the same in effect.
  Matrix half = Matrix::Identity(old.size(), old.size()) - 0.5 * forgotten;
  const Matrix whole = product(half, half);
  old.information = sandwich(half, old.information);
  old.noise = sandwich(half, old.noise);
  old.gradient = product(whole, old.gradient);
  scores.sum = sandwich(whole, scores.sum);
  old.amount *= 1.0 - share;
  scores.blocks *= 1.0 - share;
  scores.squared_weights *= (1.0 - share) * (1.0 - share);
  return half;
}

}  // namespace fastcal

#include "selection/ageing.hpp"

#include <Eigen/Cholesky>

namespace fastcal {
namespace {

// Information arrives unevenly, so forgetting goes on at its full rate until the supply falls this far below normal.
constexpr double kBurst = 4.0;
constexpr double kMaxShare = 0.5;
constexpr double kExpiry = 0.001;

}  // namespace

// With N = kBurst · fresh and H the old information, the forgotten part is  share · N (N + share · H)⁻¹:  `share`
// where N is ample, and N / H where it is scarce.
void age(Evidence& old, Scatter& scatter, const Matrix8& fresh, double share, const Vector8& prior_sigma) {
  share = std::min(share, kMaxShare);
  const Matrix8 replacing = kBurst * fresh;
  Matrix8 both = replacing + share * old.information;
  both.diagonal() += 1e-9 * both.diagonal() + 1e-6 * prior_sigma.cwiseAbs2().cwiseInverse();
  const Matrix8 forgotten = share * both.llt().solve(replacing).transpose();
  if (!forgotten.allFinite()) return;

  // Symmetric matrices take half of it from each side; the gradient and its scatter take the same in effect.
  const Matrix8 half = Matrix8::Identity() - 0.5 * forgotten;
  const Matrix8 whole = half.lazyProduct(half);
  old.information = sandwich(half, old.information);
  old.noise = sandwich(half, old.noise);
  old.gradient = (whole * old.gradient).eval();
  scatter.sum = sandwich(whole, scatter.sum);
  old.amount *= 1.0 - share;
  scatter.blocks *= 1.0 - share;
  scatter.squared_weights *= (1.0 - share) * (1.0 - share);
}

bool has_decayed(double age_s, double time_decay) { return time_decay * std::exp(-time_decay * age_s) < kExpiry; }

}  // namespace fastcal

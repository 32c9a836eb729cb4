#include "estimation/covariance.hpp"

namespace fastcal {
namespace {

constexpr double kModelBlocks = 12.0;  // The noise model weighs as much as this many scores.
constexpr double kMinInflation = 0.7;  // The model counts overlapping spans only roughly, and may be this far too wary.
constexpr double kFittedNoise = 40.0;  // Noise learned from about this little evidence comes out at half its size.
constexpr double kSomeFreedom = 0.1;   // Less means that nothing is estimated.

/// About the mount, whatever the other parameters are.
Matrix mount_information(const NormalEquations& equations, const Vector& ridge) {
  Matrix information = equations.information;
  information.diagonal() += ridge;
  for (Eigen::Index last = equations.size() - 1; last >= 6; --last) {
    if (information(last, last) <= 0.0) continue;
    const Vector coupling = information.col(last);
    information -= coupling.lazyProduct(coupling.transpose() / coupling[last]);
  }
  return information.topLeftCorner<6, 6>();
}

}  // namespace

Vector6 clear_halves(Vector6 shift, const Matrix6& covariance) {
  for (const int half : {kTranslation, kRotation}) {
    const Vector3 part = shift.segment<3>(half);
    const double variance = std::abs(part.dot(covariance.block<3, 3>(half, half) * part)) / part.squaredNorm();
    if (!(part.norm() > kClearSigmas * std::sqrt(variance))) shift.segment<3>(half).setZero();
  }
  return shift;
}

// The error is −G g, so its covariance is G Var(g) Gᵀ. The noise model says Var(g) = H, which is smooth but optimistic.
// The scores say Var(g) = S = Σ g gᵀ, which is honest but rough. Their mean ratio ρ = tr(G S) / tr(G H) takes few
// scores to know, and the shape of S takes many. So Var(g) = τ S + (ρ − τ ρ) H, with τ = n / (n + kModelBlocks).
Uncertainty uncertainty_of(const NormalEquations& equations, const ScoreCovariance& scores, const Solution& solution,
                           const Systematic& systematic, double metre) {
  // Forgetting weighs the scores by w, so that the information goes as Σ w and their variance as Σ w².
  const double aged = scores.blocks > 0.0 ? scores.squared_weights / scores.blocks : 1.0;
  const double blocks = scores.blocks / aged;
  const Matrix model = aged * equations.instrumented();
  const double trust = blocks / (blocks + kModelBlocks);
  // Only the mount's share of the traces counts: offset and scale may wander without harm to it.
  const Matrix scattered = sandwich(solution.gain, scores.sum);
  const Matrix modelled = sandwich(solution.gain, model);
  const Matrix metric = mount_information(equations, solution.ridge);
  const double freedom = metric.cwiseProduct(modelled.topLeftCorner<6, 6>()).sum();
  const double ratio =
      freedom > kSomeFreedom ? metric.cwiseProduct(scattered.topLeftCorner<6, 6>()).sum() / freedom : 1.0;
  const double inflation = std::max(kMinInflation + kFittedNoise / (equations.amount + kFittedNoise),
                                    (1.0 + blocks * ratio) / (1.0 + blocks));
  Matrix covariance = trust * scattered + (inflation - trust * std::min(ratio, inflation)) * modelled;
  // Persistent errors grow as a power of time. Going from one motion to a block showed the inflation, and going on to
  // the whole run is about half as many doublings again.
  covariance *= systematic.inflation * std::pow(std::max(inflation, 1.0), 0.5 * systematic.persistence);
  if (!solution.ridge.isZero(0.0)) covariance += sandwich(solution.gain, solution.ridge_variance.asDiagonal());
  covariance.topLeftCorner<6, 6>() += systematic.covariance;
  covariance(kScale, kScale) += systematic.scale_variance;
  const double unseen = systematic.persistence * systematic.unseen_share;
  covariance.diagonal().segment<3>(kTranslation).array() += unseen * std::pow(kPersistentSigmaM * metre, 2);
  covariance.diagonal().segment<3>(kRotation).array() += unseen * std::pow(kPersistentSigmaRad, 2);
  // Whichever sensor is the noisier pulls the scale its way, by up to twice the noise term.
  const Vector scale_bias = solution.gain.col(kScale) * equations.noise(kScale, kScale);
  covariance += scale_bias.lazyProduct(scale_bias.transpose());
  return {
      covariance, solution.unknown,
      inflation,  modelled(kScale, kScale) + scale_bias[kScale] * scale_bias[kScale] + solution.unknown(kScale, kScale),
      blocks,     systematic.persistence};
}

}  // namespace fastcal

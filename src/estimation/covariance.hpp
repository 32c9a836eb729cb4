#pragma once

#include "estimation/solve.hpp"

namespace fastcal {

struct Uncertainty {
  Matrix covariance;                     ///< Of the directions that were solved for.
  Matrix unknown;                        ///< The prior's, within those that were cut.
  double inflation = 1.0;                ///< How many times the variance that the noise model predicts the scores show.
  double modelled_scale_variance = 0.0;  ///< By the motion and the noise model alone.
  double blocks = 0.0;                   ///< The effective number of scores that showed it.
  double persistence = 0.0;              ///< As in Systematic.

  [[nodiscard]] double variance(int parameter) const {
    return covariance(parameter, parameter) + unknown(parameter, parameter);
  }
};

/// Errors that do not average out.
struct Systematic {
  double persistence = 0.0;              ///< The probability that the sensors have such errors at all.
  double inflation = 1.0;                ///< Of the covariance that the residuals show.
  Matrix6 covariance = Matrix6::Zero();  ///< Of errors of the mount that they do not.
  double scale_variance = 0.0;           ///< Of the present scale about the one that lasts.
  double unseen_share = 1.0;             ///< Of the variances below.
};

/// How far persistent errors typically move the mount, on each axis, without showing in any residual: a camera's wrong
/// focal length or a lidar's wrong beam angles, say. This is the scatter between runs of one rig on public recordings.
inline constexpr double kPersistentSigmaM = 0.01;
inline constexpr double kPersistentSigmaRad = 0.35 * kDegree;

/// Even odds for widening a covariance, which takes far less evidence than reporting or correcting does.
inline constexpr double kSuspectChiSquared = 8.0;

/// The posterior probability of a hypothesis with this likelihood-ratio χ², if it is as likely as not at `even_odds`.
inline double probability_of(double chi_squared, double even_odds) {
  return 1.0 / (1.0 + std::exp(0.5 * (even_odds - chi_squared)));
}

/// The translation and the rotation of `shift`, each only if it stands clear of its own uncertainty.
Vector6 clear_halves(Vector6 shift, const Matrix6& covariance);

/// The sandwich covariance of a solution, shrunk towards that of the noise model.
Uncertainty uncertainty_of(const NormalEquations& equations, const ScoreCovariance& scores, const Solution& solution,
                           const Systematic& systematic, double metre);

}  // namespace fastcal

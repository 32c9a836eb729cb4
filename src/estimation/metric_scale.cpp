#include "estimation/metric_scale.hpp"

namespace fastcal {
namespace {

/// The prior on the logarithm of the scale is a mixture.
struct Population {
  double share;
  double sigma;
};
constexpr Population kMetric{0.7, 0.01};     // Two metric odometries.
constexpr Population kMisScaled{0.2, 0.15};  // A wrong wheel radius, baseline or depth scale.
constexpr Population kArbitrary{0.1, 2.0};   // A monocular camera, or another unit.

}  // namespace

double metric_probability(const Parameters& parameters, const Uncertainty& uncertainty) {
  const auto evidence = [&](const Population& population) {
    const double variance = population.sigma * population.sigma + std::max(uncertainty.variance(kScale), 0.0);
    return population.share * std::exp(-0.5 * std::pow(std::log(parameters.scale), 2) / variance) / std::sqrt(variance);
  };
  return evidence(kMetric) / (evidence(kMetric) + evidence(kMisScaled) + evidence(kArbitrary));
}

void assume_metric(Parameters& parameters, Uncertainty& uncertainty, double probability, const Layout& layout) {
  const Vector coupled = uncertainty.covariance.col(kScale) + uncertainty.unknown.col(kScale);
  const double prior = std::pow(kMetric.sigma, 2);
  const Vector gain = coupled / (coupled[kScale] + prior);
  Vector step = -std::log(parameters.scale) * gain;
  // The residual is linear in the scale itself, not in its logarithm.
  if (step[kScale] != 0.0 && !layout.metric_translation) step.head<3>() *= std::expm1(step[kScale]) / step[kScale];
  parameters = parameters.plus(step);
  Vector lever = Vector::Zero(step.size());
  if (!layout.metric_translation) lever.head<3>() = 0.5 * parameters.T_reference_sensor.translation;
  Matrix to_one = Matrix::Identity(step.size(), step.size());
  to_one.col(kScale) -= gain + (1.0 - gain[kScale]) * lever;
  const Vector doubt = std::log(parameters.scale) * lever;
  uncertainty.unknown = sandwich(to_one, uncertainty.unknown);
  uncertainty.covariance = sandwich(to_one, uncertainty.covariance) + prior * gain.lazyProduct(gain.transpose()) +
                           doubt.lazyProduct(doubt.transpose()) +
                           (1.0 - probability) * step.lazyProduct(step.transpose());
  if (!layout.metric_translation) parameters.T_reference_sensor.translation /= std::sqrt(parameters.scale);
  parameters.scale = 1.0;
}

}  // namespace fastcal

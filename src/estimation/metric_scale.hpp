#pragma once

// Most sensors are metric, so a scale other than 1 needs evidence.

#include "estimation/covariance.hpp"

namespace fastcal {

/// The posterior probability that both sensors have one unit, given an estimate of the scale.
double metric_probability(const Parameters& parameters, const Uncertainty& uncertainty);

/// Conditions an estimate on both sensors being metric. What difference in scale then remains is neither's fault more
/// than the other's: it must not leak into the mount, and the translation is given in the mean of their units.
/// The chance that they are not widens the covariance.
void assume_metric(Parameters& parameters, Uncertainty& uncertainty, double probability, const Layout& layout);

}  // namespace fastcal

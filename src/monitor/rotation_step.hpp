#pragma once

#include "estimation/residuals.hpp"

namespace fastcal {

/// A sudden turn of the sensor alone. A knock makes the sensor's own odometry step by the very turn that fits
/// afterwards, and wandering odometry does not. Steps in position prove nothing, since loop closures make them.
struct RotationStep {
  Index row = 0;  ///< The first after it.
  Vector6 turn = Vector6::Zero();
};

/// The largest that ends in `rows`, if it is more than noise and than `least`.
std::optional<RotationStep> find_rotation_step(const Residuals& recent, Rows rows, const Parameters& parameters,
                                               double least);
/// The size of step that the odometry made often before `rows.end`. Rounded orientations and late stamps step only in
/// corners, so the noise, which the straights outvote, does not show them.
double routine_step(const Residuals& recent, Rows rows, const Parameters& parameters);

}  // namespace fastcal

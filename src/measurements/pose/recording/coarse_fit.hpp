#pragma once

#include "measurements/pose/motion_agreement.hpp"
#include "measurements/pose/recording/log.hpp"

namespace fastcal {

/// How well two tracks can be made to fit, from a closed-form start on a bounded sample.
struct CoarseFit {
  Agreement agreement;
  double residual = 0.0;  ///< The mean translation residual, in the reference's units.
  std::size_t keyframes = 0;
  Pose T_reference_sensor{};
  double tumbling = 0.0;  ///< How its turns spread over axes: 0 for one axis, 2/3 for all alike.
  double travel = 0.0;    ///< The mean length of the reference's own displacements.

  [[nodiscard]] bool has_data() const;
  [[nodiscard]] bool rigid() const;
  [[nodiscard]] double misfit() const { return agreement.misfits().sum(); }
};

CoarseFit fit_coarsely(const Track& reference, const Track& sensor, double offset, const Problem& problem);

}  // namespace fastcal

#pragma once

#include "estimation/agreement.hpp"
#include "model/limits.hpp"
#include "streams/track.hpp"

namespace fastcal {

/// How well two tracks can be made to fit, from a closed-form start on a bounded sample.
struct CoarseFit {
  bool has_data = false;
  Agreement agreement{};
  double residual = 0.0;  ///< Comparable between fits of one pair under different conventions.
  Pose T_reference_sensor{};
  bool conclusive = false;  ///< If it is rigid, no other convention is worth trying.
  double scale = 1.0;       ///< Of a sensor with no pose, as are the next two.
  double offset = 0.0;
  double offset_variance = HUGE_VAL;

  [[nodiscard]] bool rigid() const { return has_data && agreement.rigid(); }
  [[nodiscard]] double misfit() const { return agreement.misfits().sum(); }
};

}  // namespace fastcal

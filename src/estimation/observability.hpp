#pragma once

#include <array>

#include "estimation/solve.hpp"
#include "fastcal/result.hpp"

namespace fastcal {

/// What may be told to the user. A direction that is real but weak is still solved for, so that its error does not
/// leak into the others, but it is reported at the anchor and named as held.
struct Assessment {
  Parameters reported;
  Matrix8 covariance = Matrix8::Zero();  ///< Zero along what is held.
  Matrix6 held = Matrix6::Identity();    ///< The first `held_count` columns.
  std::int64_t held_count = 6;
  bool offset_estimated = false;
  bool scale_estimated = false;
  bool scale_unchecked = false;  ///< It is 1 only because the motion could not show otherwise.
  Vector6 observability = Vector6::Zero();
  /// How many times the variance that the noise model predicts the scatter shows.
  double inflation = 1.0;
  double blocks = 0.0;  ///< The effective number that showed it.

  /// `step` without its part along the held directions.
  [[nodiscard]] Vector6 estimated_part(const Vector6& step) const;
  /// Moves the reported pose along the held directions until it agrees with `anchor` in them.
  void move_held_to(const Pose& anchor);
  /// The lever arm is measured by the mean of the two turns. If one exceeds the other, either may be the true one.
  void allow_for_unequal_turns(double excess);
  /// Fills the estimate's values and their uncertainty. Allocates nothing if `held` has room for six.
  void write(Estimate& estimate) const;
  void visit(Archive& archive);
};

/// `parameters` have taken the solution's step.
Assessment assess(const Evidence& evidence, const Scatter& scatter, const Solution& solution,
                  const Parameters& parameters, const Problem& problem);

}  // namespace fastcal

#pragma once

#include "monitor/change_test.hpp"

namespace fastcal {

/// After the sensor alone has turned: did its mount turn by just that, or not at all? With nothing left to fit, Wald's
/// sequential test decides from far less motion than a fresh fit needs. That matters where the motion shows an axis
/// only faintly, as it does an IMU's yaw.
class StepTest {
 public:
  /// `fresh` is the equations of the newest rows, and `found` any rotation step within them.
  void add(const NullHypothesis& null, const NormalEquations& fresh, const std::optional<RotationStep>& found,
           const Wander& wander);
  /// The change, once it is proven.
  [[nodiscard]] std::optional<Detection> proof(const NullHypothesis& null) const;
  /// What a step that is neither proven nor ruled out adds to the covariance of the mount.
  [[nodiscard]] Matrix6 doubt() const;
  void visit(Archive& archive, const SavedLayout& saved);

 private:
  RotationStep step_;  ///< Zero while there is none.
  Parameters before_;
  double chi_squared_ = 0.0;  ///< Twice the log-likelihood ratio, over the inflation.
  Wander wander_;
};

}  // namespace fastcal

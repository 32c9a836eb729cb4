#pragma once

#include "monitor/change_test.hpp"

namespace fastcal {

/// Watches window after window for a change of the mount: a cheap score test always, and a fresh fit when that fails.
///
/// Where the motion shows an axis only faintly, as it does an IMU's yaw, a fit takes minutes to prove anything. So
/// after a sudden turn, Wald's sequential test also weighs just two cases: the mount turned by that, or not at all.
class ChangeMonitor {
 public:
  /// `fresh` is the equations of the `newest` rows, about the estimate that held before they were seen.
  Detection review(const NullHypothesis& null, const NormalEquations& fresh, Rows newest);
  /// What changes that are suspected, but not proven, add to the covariance of the mount.
  [[nodiscard]] Matrix6 doubt(const Problem& problem) const;
  /// The estimate has been fitted to all the rows so far.
  void clear() { score_test_.clear(), step_ = {}; }
  void visit(Archive& archive, const SavedLayout& saved);

 private:
  std::optional<Detection> weigh_step(const NullHypothesis& null, const NormalEquations& fresh);

  ScoreTest score_test_;
  Index wary_until_ = 0;  ///< Up to this row, a rotation step lowers the score test's threshold.
  // Wald's test.
  RotationStep step_;  ///< Zero while there is none.
  Parameters before_;
  Wander wander_;
  double chi_squared_ = 0.0;  ///< Twice the log-likelihood ratio, over the inflation.
};

}  // namespace fastcal

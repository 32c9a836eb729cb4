#pragma once

#include "monitor/step_test.hpp"

namespace fastcal {

/// Watches window after window for a change of the mount: a cheap score test always, and a fresh fit when that fails.
class ChangeMonitor {
 public:
  /// `fresh` is the equations of the `newest` rows, about the estimate that held before they were seen.
  Detection review(const NullHypothesis& null, const NormalEquations& fresh, Rows newest);
  /// What changes that are suspected, but not proven, add to the covariance of the mount.
  [[nodiscard]] Matrix6 doubt(const Problem& problem) const { return score_test_.doubt(problem) + step_test_.doubt(); }
  /// The estimate has been fitted to all the rows so far.
  void clear() { score_test_.clear(), step_test_ = {}; }

  void visit(Archive& archive, const SavedLayout& saved) {
    score_test_.visit(archive, saved);
    step_test_.visit(archive, saved);
    archive(wary_until_);
  }

 private:
  ScoreTest score_test_;
  StepTest step_test_;
  Index wary_until_ = 0;  ///< Up to this row, a rotation step lowers the score test's threshold.
};

}  // namespace fastcal

#include "monitor/change_monitor.hpp"

namespace fastcal {

Detection ChangeMonitor::review(const NullHypothesis& null, const NormalEquations& fresh, Rows newest) {
  const Assessment& known = null.assessment;
  const Wander wander = Wander::of(known);
  score_test_.add(fresh, newest.begin, wander);
  if (const std::optional<Detection> proof = weigh_step(null, fresh)) return *proof;
  if (const std::optional<RotationStep> found = null.step_since(newest.begin)) {
    wary_until_ = newest.end + kOnsetRows;
    const Vector6 turn = known.held.estimated_part(found->turn);
    if (turn.norm() > step_.turn.norm() && turn.norm() > null.least_step(found->row, wander))
      step_ = {found->row, turn}, before_ = null.parameters, wander_ = wander, chi_squared_ = 0.0;
  }

  const bool wary = newest.end <= wary_until_;
  const ScoreTest::Pull pull = score_test_.strongest(null.problem.layout, wary);
  const bool alarm = wary ? pull.chi_squared > kChiSquaredAfterStep
                          : pull.chi_squared > kChangeChiSquared && null.problem.counts_as_change(pull.step);
  if (!alarm) return {};
  const Detection finding = test_for_change(null, std::max(pull.onset, null.recent.begin()), pull.wander);
  if (finding.kind == Detection::Kind::changed) wary_until_ = 0;
  return finding;
}

// For a turn d of the mount, twice the log-likelihood ratio is  −2 dᵀ g − dᵀ H d,  with g taken about the estimate
// as it was at the step.
std::optional<Detection> ChangeMonitor::weigh_step(const NullHypothesis& null, const NormalEquations& fresh) {
  const Vector6& d = step_.turn;
  if (d.isZero(0.0)) return std::nullopt;
  const Vector pull = fresh.instrumented().leftCols<6>().lazyProduct(d);
  const Vector since = null.parameters.minus(before_.with_transients_of(null.parameters, null.problem.layout));
  const double score = d.dot(fresh.gradient.head<6>()) - pull.dot(since);
  chi_squared_ -= (2.0 * score + std::max(d.dot(pull.head<6>()), 0.0)) / wander_.inflation;
  if (!(chi_squared_ > -kClearSigmas * kClearSigmas)) step_ = {};

  // Persistent errors follow a step by chance, however long it is watched.
  const Index onset = std::clamp(step_.row, null.recent.begin(), null.recent.end());
  if (!((1.0 - wander_.persistence) * chi_squared_ > kChiSquaredAfterStep) || !null.has_lasted(onset, true))
    return std::nullopt;
  Parameters turned = null.parameters;
  turned.T_reference_sensor = moved(before_.T_reference_sensor, d);
  // Under a wrong clock the gradients pull at random, and the rows fit no mount at all.
  if (null.recent.agreement({onset, null.recent.end(), onset}, turned).poor() || !(null.log_ratio(turned, onset) > 0.0))
    return std::nullopt;
  return Detection{Detection::Kind::changed, onset, turned};
}

Matrix6 ChangeMonitor::doubt(const Problem& problem) const {
  const double probability = (1.0 - wander_.persistence) * probability_of(chi_squared_, kChiSquaredAfterStep);
  return score_test_.doubt(problem) + probability * step_.turn * step_.turn.transpose();
}

void ChangeMonitor::visit(Archive& archive, const SavedLayout& saved) {
  score_test_.visit(archive, saved);
  archive(wary_until_, step_.row, step_.turn, chi_squared_, wander_.inflation, wander_.persistence);
  if (!step_.turn.isZero(0.0)) before_.visit(archive, saved);
}

}  // namespace fastcal

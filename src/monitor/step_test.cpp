#include "monitor/step_test.hpp"

namespace fastcal {
namespace {

constexpr double kDismissed = 14.0;  // Odds of a thousand to one against the knock.

}  // namespace

// For a turn d of the mount, twice the log-likelihood ratio is  −2 dᵀ g − dᵀ H d,  with g taken about the estimate
// as it was at the step.
void StepTest::add(const NullHypothesis& null, const NormalEquations& fresh, const std::optional<RotationStep>& found,
                   const Wander& wander) {
  if (!step_.turn.isZero(0.0)) {
    const Vector6& d = step_.turn;
    const Vector pull = fresh.instrumented().leftCols<6>().lazyProduct(d);
    const double score =
        d.dot(fresh.gradient.head<6>()) -
        pull.dot(null.parameters.minus(before_.with_transients_of(null.parameters, null.problem.layout)));
    chi_squared_ -= (2.0 * score + std::max(d.dot(pull.head<6>()), 0.0)) / wander_.inflation;
    if (!(chi_squared_ > -kDismissed)) *this = {};
  }
  if (!found) return;
  const Vector6 turn = null.assessment.held.estimated_part(found->turn);
  if (turn.norm() <= step_.turn.norm() || turn.norm() <= least_step(null, found->row, wander)) return;
  step_ = {found->row, turn};
  before_ = null.parameters;
  chi_squared_ = 0.0;
  wander_ = wander;
}

// Persistent errors follow a step by chance, however long it is watched.
std::optional<Detection> StepTest::proof(const NullHypothesis& null) const {
  const Index onset = std::clamp(step_.row, null.recent.begin(), null.recent.end());
  if (!((1.0 - wander_.persistence) * chi_squared_ > kChiSquaredAfterStep) ||
      !has_lasted(null.recent, onset, kMinSecondsAfterStep))
    return std::nullopt;
  Parameters turned = null.parameters;
  turned.T_reference_sensor = moved(before_.T_reference_sensor, step_.turn);
  // Under a wrong clock the gradients pull at random, and the rows fit no mount at all.
  const Rows rows{onset, null.recent.end(), onset};
  if (null.recent.agreement(rows, turned).poor() || !(log_likelihood_ratio(null, turned, onset) > 0.0))
    return std::nullopt;
  return Detection{Detection::Kind::changed, onset, turned};
}

Matrix6 StepTest::doubt() const {
  return (1.0 - wander_.persistence) * probability_of(chi_squared_, kChiSquaredAfterStep) * step_.turn *
         step_.turn.transpose();
}

void StepTest::visit(Archive& archive, const SavedLayout& saved) {
  archive(step_.row, step_.turn, chi_squared_, wander_.inflation, wander_.persistence);
  if (!step_.turn.isZero(0.0)) before_.visit(archive, saved);
}

}  // namespace fastcal

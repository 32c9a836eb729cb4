#include "monitor/change_test.hpp"

#include "estimation/fit.hpp"

namespace fastcal {
namespace {

/// The row from which on the likelihood ratio is greatest.
Index likeliest_onset(const NullHypothesis& null, const Parameters& alternative, Index first, Index fallback) {
  const Parameters borrowed = null.parameters.with_transients_of(alternative, null.problem.layout);
  const auto cost = [&](Index row, const Parameters& parameters) {
    return null.recent.cost({row, row + 1}, parameters, true);
  };
  Index onset = fallback;
  double greatest = 0.0;
  Eigen::Array2d sums = Eigen::Array2d::Zero();
  for (Index row = null.recent.end() - 1; row >= first; --row) {
    sums += Eigen::Array2d(cost(row, null.parameters), cost(row, borrowed)) - cost(row, alternative);
    if (sums.minCoeff() > greatest) greatest = sums.minCoeff(), onset = row;
  }
  return onset;
}

/// The rows from an onset, fitted afresh.
struct Alternative {
  const NullHypothesis& null;
  Rows rows;
  Fit fitted;

  static Alternative of(const NullHypothesis& null, Index onset, const Parameters& initial, bool start) {
    Problem problem = null.problem;
    problem.anchor = null.parameters;
    problem.anchor_known = true;
    for (const Block& block : null.problem.layout)  // A knock does not alter a sensor's own scales.
      problem.layout.at(block.start).pinned = block.pinned || block.has_known_prior;
    const Rows rows{onset, null.recent.end(), onset};
    return {null, rows, fit(null.recent, rows, problem, initial, {start, false, kFewIterations})};
  }

  /// From the null, in the directions that the new rows show.
  [[nodiscard]] Vector6 shift() const {
    return fitted.assessment.held.estimated_part(
        difference(fitted.parameters.T_reference_sensor, null.parameters.T_reference_sensor));
  }
  /// Negative when the new rows do not move as one body even so.
  [[nodiscard]] double chi_squared() const {
    return fitted.agreement.rigid() ? 2.0 * null.log_ratio(fitted.parameters, rows.begin) : -1.0;
  }
  [[nodiscard]] Detection as(Detection::Kind kind) const { return {kind, rows.begin, fitted.parameters}; }
};

/// The new rows show a direction that was held, and it lies further off than small steps can reach.
bool reveals(const NullHypothesis& null, const Alternative& alternative) {
  const HeldDirections& held = null.assessment.held;
  const Vector6 news = alternative.shift() - held.estimated_part(alternative.shift());
  if (news.head<3>().norm() < kGuessSigmaM * null.problem.metre() && news.tail<3>().norm() < kGuessSigmaRad)
    return false;
  const Parameters& free = alternative.fitted.parameters;
  Parameters still_held = free;
  still_held.T_reference_sensor = held.moved_to(null.parameters.T_reference_sensor, free.T_reference_sensor);
  const double loss =
      null.recent.cost(alternative.rows, still_held, false) - null.recent.cost(alternative.rows, free, false);
  return std::min(2.0 * loss, alternative.chi_squared()) > kChangeChiSquared;
}

/// A sudden turn is a prior on the onset and on the shift. This is the χ² that it leaves to be shown.
double needed_after(const RotationStep& step, const Alternative& alternative, const Wander& wander) {
  // How far the shift usually differs from the step, as a share of it. The corrections of a poor odometry also leave
  // part of a step behind, so it must match more closely.
  constexpr double kMaxStepMiss = 0.7;
  constexpr double kMaxPersistentStepMiss = 0.4;
  const NullHypothesis& null = alternative.null;
  const HeldDirections& held = null.assessment.held;
  const Vector3 expected = held.estimated_part(alternative.fitted.assessment.held.estimated_part(step.turn)).tail<3>();
  const Vector3 shift = held.estimated_part(alternative.shift()).tail<3>();
  const double tolerance = kMaxStepMiss + wander.persistence * (kMaxPersistentStepMiss - kMaxStepMiss);
  const double miss = std::max(1.0, (shift - expected).norm() / (tolerance * expected.norm()));
  const double least = null.least_step(step.row, wander);
  if (!(expected.norm() > least && (miss == 1.0 || shift.norm() > least))) return HUGE_VAL;
  // The longer it is tried, the likelier that wander matches the step by chance.
  const double seconds = null.recent.time(null.recent.end() - 1) - null.recent.time(step.row);
  return kChiSquaredAfterStep * wander.inflation * std::sqrt(std::max(1.0, seconds / kGlitchSeconds)) * miss * miss;
}

Detection weigh(const NullHypothesis& null, Index onset, const std::optional<RotationStep>& step,
                const Parameters& initial, const Wander& wander) {
  if (!null.has_lasted(onset, step.has_value())) return {Detection::Kind::unproven};
  const Alternative alternative = Alternative::of(null, onset, initial, false);
  const Vector6 clear = clear_halves(null.assessment.held.estimated_part(alternative.shift()),
                                     alternative.fitted.assessment.covariance.topLeftCorner<6, 6>()) /
                        wander.inflation;
  // Errors that outlast a block will outlast these rows too, so with no step the inflation counts twice.
  double needed = null.problem.counts_as_change(clear) ? kChangeChiSquared * std::pow(wander.inflation, 2) : HUGE_VAL;
  if (step) needed = needed_after(*step, alternative, wander);
  if (!std::isfinite(needed) || !(alternative.chi_squared() > needed)) return {Detection::Kind::unproven};
  // The position that fits depends on the rotation. While part of that is held, another position proves nothing.
  const bool turned = step || clear.tail<3>().norm() > null.problem.options->min_change_rad;
  const bool is_judge = turned || !null.assessment.held.has_rotation(null.problem.layout);
  return alternative.as(is_judge ? Detection::Kind::changed : Detection::Kind::misestimated);
}

}  // namespace

// Only the mount is tested, so the null may have the alternative's offset and scale if they suit it better.
double NullHypothesis::log_ratio(const Parameters& alternative, Index onset) const {
  const auto cost = [&](const Parameters& at) { return recent.cost({onset, recent.end(), onset}, at, false); };
  return std::min(cost(parameters), cost(parameters.with_transients_of(alternative, problem.layout))) -
         cost(alternative);
}

bool NullHypothesis::has_lasted(Index onset, bool after_step) const {
  return recent.end() - onset >= kFewestRows &&
         recent.time(recent.end() - 1) - recent.time(onset) >= (after_step ? 1.0 : 2.0) * kGlitchSeconds;
}

double NullHypothesis::least_step(Index row, const Wander& wander) const {
  constexpr double kCoinciding = 2.0;  // Both odometries may make a routine step at once.
  const double unseen =
      std::max(wander.persistence * kPersistentSigmaRad, 0.5 * std::sqrt(assessment.hidden_turn_variance));
  return std::max(problem.options->min_change_rad + kClearSigmas * unseen,
                  kCoinciding * routine_step(recent, {0, row - 2, origin}, parameters));
}

Detection test_for_change(const NullHypothesis& null, Index onset, const Wander& wander) {
  const Alternative rough = Alternative::of(null, onset, null.parameters, true);
  if (!rough.fitted.agreement.rigid()) return {Detection::Kind::unproven};
  if (reveals(null, rough)) return rough.as(Detection::Kind::misestimated);

  const Parameters& initial = rough.fitted.parameters;
  const Index first = std::max({null.origin, null.recent.begin(), onset - kOnsetRows});
  if (const std::optional<RotationStep> step = null.step_since(first)) {
    const Detection finding = weigh(null, step->row, step, initial, wander);
    if (finding.kind != Detection::Kind::unproven) return finding;
  }
  return weigh(null, likeliest_onset(null, initial, first, onset), std::nullopt, initial, wander);
}

}  // namespace fastcal

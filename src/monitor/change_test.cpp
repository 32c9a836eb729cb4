#include "monitor/change_test.hpp"

namespace fastcal {
namespace {

constexpr int kAlternativeIterations = 6;
constexpr Index kMinChangedRows = 8;
constexpr Index kMinLookBack = 80;  // Rows before the score test's onset in which the true one is sought.

// The χ² of the likelihood ratio, over the inflation, at which a change is as likely as none.
constexpr double kChangeChiSquared = 25.0;
constexpr double kMinSeconds = 6.0;  // A glitch is over sooner.
// How far the shift usually differs from the step, as a share of it. The corrections of a poor odometry also leave part
// of a step behind, so it must match more closely.
constexpr double kMaxStepMiss = 0.7;
constexpr double kMaxPersistentStepMiss = 0.4;
constexpr double kMaxShareOfOneThird = 0.75;  // A wheel's slip gives all its evidence at one moment.

// A held direction that turns out to be further off than this cannot be reached by small steps.
constexpr double kRevealedM = 0.05;
constexpr double kRevealedRad = 0.03;

/// The log-likelihood of an alternative less that of the null. Only the mount is tested, so the null may have the
/// alternative's offset and scale if they suit it better.
double ratio_over(Rows rows, const NullHypothesis& null, const Parameters& alternative) {
  const auto cost = [&](const Parameters& parameters) { return null.recent.cost(rows, parameters, false); };
  return std::min(cost(null.parameters), cost(null.parameters.with_transients_of(alternative, null.problem.layout))) -
         cost(alternative);
}

/// The row from which on that ratio is greatest.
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
  Alternative(const NullHypothesis& hypothesis, Index onset, const Parameters& initial, bool start)
      : null(hypothesis), rows{onset, null.recent.end(), onset}, fitted(fit_rows(initial, start)) {}

  /// From the null, in the directions that the new rows show.
  [[nodiscard]] Vector6 shown(const Vector6& step) const { return fitted.assessment.held.estimated_part(step); }
  [[nodiscard]] Vector6 shift() const {
    return shown(difference(fitted.parameters.T_reference_sensor, null.parameters.T_reference_sensor));
  }
  /// Negative when the new rows do not move as one body even so.
  [[nodiscard]] double chi_squared() const {
    return fitted.agreement.rigid() ? 2.0 * ratio_over(rows, null, fitted.parameters) : -1.0;
  }
  [[nodiscard]] bool is_spread_over_time() const {
    Eigen::Array3d thirds;
    for (Index i = 0; i < 3; ++i) {
      const Rows third{rows.begin + rows.size() * i / 3, rows.begin + rows.size() * (i + 1) / 3, rows.begin};
      thirds[i] = ratio_over(third, null, fitted.parameters);
    }
    return thirds.maxCoeff() < kMaxShareOfOneThird * thirds.sum();
  }
  /// One half of `step` is at least this large, and stands clear of the alternative's own uncertainty.
  [[nodiscard]] bool is_clear(const Vector6& step, int block, double least) const {
    const Vector3 part = step.segment<3>(block);
    const double variance =
        part.dot(fitted.assessment.covariance.block<3, 3>(block, block) * part) / part.squaredNorm();
    return part.norm() > least && part.norm() > kClearSigmas * std::sqrt(variance);
  }
  [[nodiscard]] Detection as(Detection::Kind kind) const { return {kind, rows.begin, fitted.parameters}; }

  const NullHypothesis& null;
  Rows rows;
  Fit fitted;

 private:
  [[nodiscard]] Fit fit_rows(const Parameters& initial, bool start) const {
    Problem problem = null.problem;
    problem.anchor = null.parameters;
    problem.anchor_known = true;
    return fit(null.recent, rows, problem, initial, {start, false, kAlternativeIterations});
  }
};

/// The new rows show a direction that was held, and it lies far from where it was.
bool reveals(const NullHypothesis& null, const Alternative& alternative) {
  const HeldDirections& held = null.assessment.held;
  const Vector6 news = alternative.shift() - held.estimated_part(alternative.shift());
  if (news.head<3>().norm() < kRevealedM * null.problem.metre() && news.tail<3>().norm() < kRevealedRad) return false;
  const Parameters& free = alternative.fitted.parameters;
  Parameters still_held = free;
  still_held.T_reference_sensor = held.moved_to(null.parameters.T_reference_sensor, free.T_reference_sensor);
  const double loss =
      null.recent.cost(alternative.rows, still_held, false) - null.recent.cost(alternative.rows, free, false);
  return std::min(2.0 * loss, alternative.chi_squared()) > kChangeChiSquared;
}

std::optional<Detection> test_after_step(const NullHypothesis& null, const RotationStep& step,
                                         const Parameters& initial, const Wander& wander) {
  if (!has_lasted(null.recent, step.row, kMinSecondsAfterStep)) return std::nullopt;
  const Alternative alternative(null, step.row, initial, false);
  const HeldDirections& held = null.assessment.held;
  const Vector3 expected = held.estimated_part(alternative.shown(step.turn)).tail<3>();
  const Vector3 shift = held.estimated_part(alternative.shift()).tail<3>();
  const double least = least_step(null, step.row, wander);
  const double tolerance = kMaxStepMiss + wander.persistence * (kMaxPersistentStepMiss - kMaxStepMiss);
  // The longer it is tried, the likelier that wander matches the step by chance.
  const double tries = std::sqrt(
      std::max(1.0, (null.recent.time(null.recent.end() - 1) - null.recent.time(step.row)) / kMinSecondsAfterStep));
  // The less the shift is like the step, the less the step says for it, and the more evidence it needs of its own.
  const double miss = std::max(1.0, (shift - expected).norm() / (tolerance * expected.norm()));
  const bool proven = expected.norm() > least && (miss == 1.0 || shift.norm() > least) &&
                      alternative.chi_squared() > kChiSquaredAfterStep * wander.inflation * tries * miss * miss;
  return proven ? std::optional(alternative.as(Detection::Kind::changed)) : std::nullopt;
}

std::optional<Detection> test_without_step(const NullHypothesis& null, Index onset, const Parameters& initial,
                                           const Wander& wander) {
  if (!has_lasted(null.recent, onset, kMinSeconds)) return std::nullopt;
  const Alternative alternative(null, onset, initial, false);
  const Options& options = *null.problem.options;
  const Vector6 shift = null.assessment.held.estimated_part(alternative.shift());
  const bool turned = alternative.is_clear(shift, kRotation, options.min_change_rad * wander.inflation);
  const bool moved =
      alternative.is_clear(shift, kTranslation, options.min_change_m * null.problem.metre() * wander.inflation);
  // Errors that outlast a block will outlast these rows too, so the inflation counts twice.
  const bool proven = (turned || moved) &&
                      alternative.chi_squared() > kChangeChiSquared * std::pow(wander.inflation, 2) &&
                      alternative.is_spread_over_time();
  if (!proven) return std::nullopt;
  // The position that fits depends on the rotation. While part of that is held, another position proves nothing.
  return alternative.as(turned || !null.assessment.held.has_rotation(null.problem.layout)
                            ? Detection::Kind::changed
                            : Detection::Kind::misestimated);
}

/// If something moved, no one mount fits both the new rows and the old ones, the queue's segments among them. If one
/// does, the old estimate was wrong.
Detection judge_by_the_past(const NullHypothesis& null, const Detection& change) {
  constexpr double kNearlyAll = 0.8;
  const Rows all{std::max(null.origin, null.recent.begin()), null.recent.end(), null.origin};
  const Rows changed{change.onset, all.end, change.onset};
  const double queued = null.segments.cost(all.begin, null.parameters);
  if (queued == 0.0 && change.onset - all.begin < changed.size()) return change;  // The past is too short to judge.
  const Parameters both =
      fit(null.recent, all, null.problem, null.parameters, {true, false, kAlternativeIterations, &null.segments})
          .parameters;
  const double past =
      ratio_over({all.begin, change.onset, all.earliest}, null, both) + queued - null.segments.cost(all.begin, both);
  const double gain = ratio_over(changed, null, both) + std::min(past, 0.0);
  return gain > kNearlyAll * ratio_over(changed, null, change.parameters)
             ? Detection{Detection::Kind::misestimated, change.onset, both}
             : change;
}

}  // namespace

bool has_lasted(const Residuals& recent, Index from, double seconds) {
  const bool all_there_is = recent.begin() > 0 && from < recent.begin() + kMinChangedRows;
  return recent.end() - from >= kMinChangedRows &&
         (all_there_is || recent.time(recent.end() - 1) - recent.time(from) >= seconds);
}

double log_likelihood_ratio(const NullHypothesis& null, const Parameters& alternative, Index onset) {
  return ratio_over({onset, null.recent.end(), onset}, null, alternative);
}

double clock_lag(const NullHypothesis& null, const Detection& finding) {
  const Fit fitted = Alternative(null, finding.onset, finding.parameters, false).fitted;
  const double lag = fitted.parameters.offset - null.parameters.offset;
  const double sigma = std::sqrt(fitted.assessment.covariance(kOffset, kOffset));
  return fitted.assessment.offset_estimated && std::abs(lag) > kClearSigmas * sigma ? lag : 0.0;
}

Detection test_for_change(const NullHypothesis& null, Index onset, const Wander& wander) {
  const Alternative rough(null, onset, null.parameters, true);
  if (!rough.fitted.agreement.rigid()) return {Detection::Kind::unproven};
  if (reveals(null, rough)) return rough.as(Detection::Kind::misestimated);

  const Parameters& initial = rough.fitted.parameters;
  const Index look_back = std::max(kMinLookBack, 2 * (null.recent.end() - onset));
  const Index first = std::max({null.origin, null.recent.begin(), onset - look_back});
  const std::optional<RotationStep> step = find_rotation_step(null, first);
  std::optional<Detection> finding = step ? test_after_step(null, *step, initial, wander) : std::nullopt;
  if (!finding) finding = test_without_step(null, likeliest_onset(null, initial, first, onset), initial, wander);
  if (!finding) return {Detection::Kind::unproven};
  return finding->kind == Detection::Kind::changed ? judge_by_the_past(null, *finding) : *finding;
}

}  // namespace fastcal

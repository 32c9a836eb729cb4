#include "estimation/fit.hpp"

#include "estimation/start.hpp"

namespace fastcal {
namespace {

// One more step always follows, and each leaves about a tenth of the error.
constexpr double kSettledChiSquared = 0.5;
constexpr double kSettledTurn = 0.01;       // The return to the anchor costs nothing, so it is watched separately.
constexpr double kRelearnChiSquared = 4.0;  // Before a larger step, the residuals were partly error in the parameters.

// Few and long blocks catch slow errors of real odometry; too few would say little.
constexpr Index kMaxBlocks = 16;
constexpr Index kMinBlockRows = 12;

/// Gathers the evidence block by block, to see how the blocks' gradients scatter.
void conclude(Fit& result, const MotionTable& table, Rows rows, const Problem& problem) {
  const Index blocks = std::clamp<Index>(rows.size() / kMinBlockRows, 1, kMaxBlocks);
  std::array<Evidence, kMaxBlocks> parts;
  for (Index block = 0; block < blocks; ++block) {
    // Later blocks may reach back into earlier ones, but not out of `rows`.
    const Rows part{rows.begin + rows.size() * block / blocks, rows.begin + rows.size() * (block + 1) / blocks,
                    rows.earliest};
    result.evidence += parts[static_cast<std::size_t>(block)] =
        gather(table, part, result.parameters, result.noise, problem.options->witness);
  }
  const Solution solution = solve(result.evidence, result.parameters, problem);
  result.parameters = result.parameters.plus(solution.step);
  result.evidence.follow(solution.step);
  // Neighbouring blocks share motions and slow errors, so they are taken in overlapping pairs, at half weight.
  for (Index block = 0; block <= blocks && blocks > 2; ++block) {
    Evidence pair = block > 0 ? parts[static_cast<std::size_t>(block - 1)] : Evidence{};
    if (block < blocks) pair += parts[static_cast<std::size_t>(block)];
    pair.follow(solution.step);
    // The fit has absorbed part of the pair's own error. Give it back, to first order.
    pair.follow(solution.gain * pair.gradient);
    result.scatter.add(std::sqrt(0.5) * pair.gradient);
  }
  result.assessment = assess(result.evidence, result.scatter, solution, result.parameters, problem);
  result.agreement =
      measure_agreement(table, rows, clearest_level(table, rows.size()), result.parameters, problem.metre);
}

}  // namespace

Fit fit(const MotionTable& table, Rows rows, const Problem& problem, const Parameters& initial, const Noise& noise,
        const FitPlan& plan) {
  Fit result{plan.start ? closed_form_start(table, rows, initial, problem) : initial, noise};
  double chi_squared = HUGE_VAL;  // Of the last step.
  for (int iteration = 0; iteration < plan.max_iterations && !result.settled; ++iteration) {
    if (plan.learn_noise && chi_squared > kRelearnChiSquared) result.noise.learn(table, rows, result.parameters);
    const Evidence evidence = gather(table, rows, result.parameters, result.noise, problem.options->witness);
    const Vector8 step = solve(evidence, result.parameters, problem).step;
    result.parameters = result.parameters.plus(step);
    chi_squared = step.dot(evidence.witnessed() * step);
    result.settled = chi_squared < kSettledChiSquared && step.segment<3>(kRotation).norm() < kSettledTurn;
  }
  conclude(result, table, rows, problem);
  return result;
}

void write_fit_quality(const Noise& noise, const Agreement& agreement, Estimate& estimate) {
  estimate.residual_m = noise.step_sigma()[0];
  estimate.residual_deg = noise.step_sigma()[1] / kDegree;
  estimate.agreement = agreement.clear.isZero() ? 0.0 : agreement.share();
}

Status status_of(const Assessment& assessment, const Agreement& agreement, bool settled) {
  if (!agreement.rigid()) return Status::inconsistent;
  if (assessment.held_count == 6) return Status::insufficient_motion;
  return settled ? Status::converged : Status::converging;
}

}  // namespace fastcal

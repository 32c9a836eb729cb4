#include "estimation/fit.hpp"

namespace fastcal {
namespace {

// One more step always follows, and each leaves about a tenth of the error.
constexpr double kConvergedChiSquared = 0.5;
constexpr double kConvergedTurn = 0.01;     // The return to the anchor costs nothing, so it is watched separately.
constexpr double kRelearnChiSquared = 4.0;  // Before a larger step, the residuals were partly error in the parameters.

// Few and long blocks catch slow errors of real odometry; too few would say little.
constexpr Index kMaxBlocks = 16;
constexpr Index kMinBlockRows = 12;

/// The last step linearises block by block, to see how the blocks' scores scatter.
Fit conclude(const Residuals& table, Rows rows, const Problem& problem, Parameters parameters, const FitPlan& plan) {
  const EarlierResiduals* const earlier = plan.earlier;
  const Index blocks = std::clamp<Index>(rows.size() / kMinBlockRows, 1, kMaxBlocks);
  std::array<NormalEquations, kMaxBlocks> parts;
  NormalEquations equations(parameters.size());
  // Later blocks may reach back into earlier ones, but not out of `rows`.
  const auto rows_of = [&](Index block) -> Rows {
    return {rows.begin + rows.size() * block / blocks, rows.begin + rows.size() * (block + 1) / blocks, rows.earliest};
  };
  for (Index block = 0; block < blocks; ++block)
    equations += parts[static_cast<std::size_t>(block)] = table.linearise(rows_of(block), parameters);
  if (earlier != nullptr) {
    const NormalEquations before = earlier->linearise(rows.begin, parameters);
    parts[0] += before;
    equations += before;
  }
  const Solution solution = solve(equations, parameters, problem);
  parameters = parameters.plus(solution.step);
  equations.follow(solution.step);
  for (Index block = 0; block < blocks; ++block) {
    NormalEquations& part = parts[static_cast<std::size_t>(block)];
    part.follow(solution.step);
    if (plan.on_block) plan.on_block(rows_of(block), part);
  }

  // Neighbouring blocks share motions and slow errors, so they are taken in overlapping pairs, at half weight.
  ScoreCovariance scores(parameters.size());
  for (Index block = 0; block <= blocks && blocks > 2; ++block) {
    NormalEquations pair = block > 0 ? parts[static_cast<std::size_t>(block - 1)] : NormalEquations(parameters.size());
    if (block < blocks) pair += parts[static_cast<std::size_t>(block)];
    // The fit has absorbed part of the pair's own error. Give it back, to first order.
    pair.follow(product(solution.gain, pair.gradient));
    scores.add(std::sqrt(0.5) * pair.gradient);
  }
  Agreement agreement = table.agreement(rows, parameters);
  if (earlier != nullptr) agreement.add(earlier->agreement(rows.begin, parameters));
  const Systematic systematic = table.systematic(parameters, agreement);
  return {parameters, equations, scores, assess(equations, scores, solution, parameters, problem, systematic),
          agreement};
}

}  // namespace

Fit fit(Residuals& table, Rows rows, const Problem& problem, const Parameters& initial, const FitPlan& plan) {
  Parameters parameters = plan.start ? table.start(rows, initial, problem) : initial;
  double chi_squared = HUGE_VAL;  // Of the last step.
  bool converged = false;
  for (int iteration = 0; iteration < plan.max_iterations && !converged; ++iteration) {
    const bool relearns = plan.learn_noise && chi_squared > kRelearnChiSquared;
    for (int level = 0; relearns && level < table.levels(); ++level) table.learn_noise(rows, parameters, level, 1.0);
    NormalEquations equations = table.linearise(rows, parameters);
    if (plan.earlier != nullptr) equations += plan.earlier->linearise(rows.begin, parameters);
    const Vector step = solve(equations, parameters, problem).step;
    parameters = parameters.plus(step);
    chi_squared = step.dot(product(equations.instrumented(), step));
    converged = chi_squared < kConvergedChiSquared && step.segment<3>(kRotation).norm() < kConvergedTurn;
  }
  Fit result = conclude(table, rows, problem, parameters, plan);
  result.converged = converged;
  return result;
}

}  // namespace fastcal

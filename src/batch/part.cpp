#include "batch/part.hpp"

#include <utility>

namespace fastcal {
namespace {

constexpr double kPairedCloseEnough = 0.01;  // Seconds. Within it the linear model of the offset is exact enough.

double seconds_in(const Residuals& table, Rows rows) {
  double seconds = 0.0;
  for (Index row = std::max<Index>(rows.begin, 1); row < rows.end; ++row) seconds += table.seconds_in_motion(row);
  return seconds;
}

std::optional<FittedPart> fit_part(const Measurements::Recording& recording, const Course& course, Parameters paired,
                                   const Problem& problem, Index runs) {
  std::unique_ptr<Residuals> table;
  for (int pairing = 0;; ++pairing) {
    table.reset();  // Before the next is made, since they are large.
    if (recording) table = recording(course, paired, problem);
    if (!table) return std::nullopt;
    const Rows rows{0, table->end()};
    RampTest ramp;  // The same test for creep as online.
    FitPlan plan{pairing == 0, true, kMaxIterations};
    plan.on_block = [&](Rows block, const NormalEquations& equations) {
      ramp.add(equations, seconds_in(*table, block), HUGE_VAL);
    };
    const Fit result = fit(*table, rows, problem, paired, plan);
    const double lag = result.parameters.offset - paired.offset;
    paired = result.parameters;
    const bool again = std::abs(lag) >= kPairedCloseEnough || table->is_provisional();
    if (result.agreement.rigid() && again && pairing + 1 < kFewIterations) continue;

    ramp.decide(result.assessment, problem);
    Estimate estimate;
    describe_fit(*table, result.assessment, estimate);
    estimate.time = table->time(rows.end - 1);
    return FittedPart{result,       estimate, table->systematic(result.parameters, result.agreement),
                      ramp.creep(), rows.end, seconds_in(*table, rows),
                      runs};
  }
}

}  // namespace

std::function<std::optional<FittedPart>()> take_part(Driver& driver, Course course) {
  Parameters initial = driver.parameters();
  if (!driver.estimate().time_offset_sigma) initial.offset = driver.problem().anchor.offset;
  return
      [recording = driver.measurements().take_recording(), course = std::move(course), initial,
       options = *driver.problem().options, problem = driver.problem(), runs = driver.measurements().runs()]() mutable {
        problem.options = &options;
        // The recording is large, and the workers may keep this function for a while.
        return fit_part(std::exchange(recording, {}), course, initial, problem, runs);
      };
}

}  // namespace fastcal

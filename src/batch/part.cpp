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

}  // namespace

RecordedPart::RecordedPart(Driver& driver, Course course)
    : recording_(driver.measurements().take_recording()),
      course_(std::move(course)),
      options_(std::make_shared<Options>(*driver.problem().options)),
      problem_(driver.problem()),
      initial_(driver.parameters()),
      runs_(driver.measurements().runs()) {
  problem_.options = options_.get();
  if (!driver.estimate().time_offset_sigma) initial_.offset = problem_.anchor.offset;
}

std::optional<FittedPart> RecordedPart::fit() const {
  Parameters paired = initial_;
  std::unique_ptr<Residuals> table;
  for (int pairing = 0;; ++pairing) {
    table.reset();  // Before the next is made, since they are large.
    if (recording_) table = recording_(course_, paired, problem_);
    if (!table) return std::nullopt;
    const Rows rows{0, table->end()};
    RampTest ramp;  // The same test for creep as online.
    FitPlan plan{pairing == 0, true, kMaxIterations};
    plan.on_block = [&](Rows block, const NormalEquations& equations) {
      ramp.add(equations, seconds_in(*table, block), HUGE_VAL);
    };
    const Fit result = fastcal::fit(*table, rows, problem_, paired, plan);
    const double lag = result.parameters.offset - paired.offset;
    paired = result.parameters;
    const bool again = std::abs(lag) >= kPairedCloseEnough || table->is_provisional();
    if (result.agreement.rigid() && again && pairing + 1 < kFewIterations) continue;

    ramp.decide(result.assessment, problem_);
    Estimate estimate;
    describe_fit(*table, result.assessment, estimate);
    estimate.time = table->time(rows.end - 1);
    return FittedPart{result,       estimate, table->systematic(result.parameters, result.agreement),
                      ramp.creep(), rows.end, seconds_in(*table, rows),
                      runs_};
  }
}

}  // namespace fastcal

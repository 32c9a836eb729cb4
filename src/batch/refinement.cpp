#include "batch/refinement.hpp"

#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr int kMaxPairings = 5;
constexpr int kMaxIterations = 30;
constexpr double kPairedCloseEnough = 0.01;  // Seconds. Within it the linear model of the offset is exact enough.

/// The same test as online, over the whole recording.
Creep creep_over(const Residuals& table, const Fit& fitted, const Problem& problem) {
  constexpr Index kParts = 16;
  RampTest ramp;
  for (Index part = 0; part < kParts && table.end() >= kParts; ++part) {
    const Rows rows{table.end() * part / kParts, table.end() * (part + 1) / kParts};
    double seconds = 0.0;
    for (Index row = std::max<Index>(rows.begin, 1); row < rows.end; ++row) seconds += table.seconds_in_motion(row);
    ramp.add(table.linearise(rows, fitted.parameters), seconds, HUGE_VAL);
  }
  ramp.decide(fitted.assessment, problem);
  return ramp.creep();
}

void warn_of_drift(const Vector& ranges, const Layout& layout, std::vector<std::string>& clauses) {
  constexpr double kWorthTelling = 15.0;  // Times the least drift that is followed.
  const std::string followed = " and was followed; the value given is that at the end";
  if (ranges[kOffset] > kWorthTelling * layout.at(kOffset).min_drift)
    clauses.push_back("its clock offset moved by " + rounded(ranges[kOffset], 2) + " s" + followed);
  if (ranges[kScale] > kWorthTelling * layout.at(kScale).min_drift)
    clauses.push_back("its scale drifted by " + rounded(100.0 * std::expm1(ranges[kScale])) + "%" + followed);
}

/// A resumed state may know more than this recording shows.
bool knows_more(const Estimate& online, const Estimate& refined) {
  if (refined.status == Status::inconsistent) return false;
  if (online.held.size() != refined.held.size()) return online.held.size() < refined.held.size();
  return online.covariance.trace() < refined.covariance.trace();
}

}  // namespace

Refined refine(const Driver& driver, const History& history, std::vector<std::string>& warnings) {
  const Problem& problem = driver.problem();
  const Estimate& online = driver.estimate();
  const Course course = history.course();
  Parameters paired = driver.parameters();
  if (!online.time_offset_sigma) paired.offset = problem.anchor.offset;

  std::unique_ptr<Residuals> table;
  std::optional<Fit> result;
  for (int pairing = 0; pairing < kMaxPairings; ++pairing) {
    table.reset();  // Before the next is made, since they are large.
    table = driver.measurements().whole_recording(course, paired);
    if (!table) return {online, driver.publisher().assessment()};
    result = fit(*table, {0, table->end()}, problem, paired, {pairing == 0, true, kMaxIterations});
    const double lag = result->parameters.offset - paired.offset;
    paired = result->parameters;
    if (!result->agreement.rigid() || std::abs(lag) < kPairedCloseEnough) break;
  }

  // As many keyframes as the online rule would need to see it settle.
  const bool enough = table->end() >= Index{problem.options->same_count} * problem.options->window_size;
  // The fit is the mean over the recording, and holds at its end only if nothing crept.
  // The end of a fitted line has three times the variance of its middle added.
  const Creep creep = creep_over(*table, *result, problem);
  const Vector6 lag = creep.rate * creep.mean_age_s;
  result->assessment.widen(creep.suspicion *
                           (lag * lag.transpose() + 3.0 * result->assessment.covariance.topLeftCorner<6, 6>()));
  Estimate estimate = online;
  finish(result->assessment, result->agreement, *table, result->converged && enough, estimate);
  if (course.first_time > -HUGE_VAL)
    driver.publisher().change_log().measure(estimate.changes, estimate.T_reference_sensor());
  estimate.time = table->time(table->end() - 1);

  std::vector<std::string> clauses;
  const bool crept = (creep.is_likely() || driver.creep().is_likely()) && online.status == Status::converged;
  if (crept) {
    clauses.emplace_back(
        "its mount crept during the recording, so this is the online estimate at the end, not a fit to all the data");
  } else if (result->agreement.rigid()) {
    warn_of_drift(course.range.col(1) - course.range.col(0), problem.layout, clauses);
  }
  for (const std::string& clause : clauses) warnings.push_back(estimate.name + ": " + clause);
  if (crept || (history.resumed() && knows_more(online, estimate))) return {online, driver.publisher().assessment()};
  return {estimate, result->assessment};
}

}  // namespace fastcal

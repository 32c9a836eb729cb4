#include "batch/refinement.hpp"

#include <utility>

#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr Index kMinPartRows = 200;  // Beside other parts, a shorter one would only add a poor guess at its noise.

void warn_of_drift(const Vector& ranges, const FindingsAbout& warn) {
  const std::string followed = " and was followed; the value given is that at the end";
  if (ranges[kOffset] > 0.0)
    warn(Code::clock_drifted, "its clock offset moved by " + rounded(ranges[kOffset], 2) + " s" + followed);
  if (ranges[kScale] > 0.0)
    warn(Code::scale_drifted, "compared with the reference, its scale drifted by " +
                                  rounded(100.0 * std::expm1(ranges[kScale])) + "%" + followed);
}

/// A resumed state may know more than this recording shows.
bool knows_more(const Estimate& online, const Estimate& refined) {
  if (refined.status == Status::inconsistent) return false;
  if (online.held.size() != refined.held.size()) return online.held.size() < refined.held.size();
  return online.covariance.trace() < refined.covariance.trace();
}

}  // namespace

void Refinement::forget_before_change() {
  if (std::exchange(changes_, history_.changes()) != history_.changes()) started_.clear();
}

void Refinement::add_part(Workers& workers) {
  forget_before_change();
  auto fitted = started_.emplace_back(std::make_shared<std::optional<FittedPart>>());
  // Shared, since the workers copy what they are given.
  auto part = std::make_shared<std::function<std::optional<FittedPart>()>>(take_part(driver_, history_.course()));
  workers.start([part, fitted] { *fitted = (*part)(); });
}

std::vector<FittedPart> Refinement::useful_parts() const {
  std::vector<FittedPart> parts;
  for (const auto& started : started_) {
    const std::optional<FittedPart>& part = *started;
    if (!part || (!parts.empty() && part->rows < kMinPartRows)) continue;
    if (parts.size() == 1 && parts[0].rows < kMinPartRows) parts.clear();
    parts.push_back(*part);
  }
  return parts;
}

FittedPart Refinement::combined(const std::vector<FittedPart>& parts, const Course& course) const {
  const Problem& problem = driver_.problem();
  FittedPart whole = parts.back();
  Fit& sum = whole.fit;
  sum.parameters = driver_.parameters().with_transients_of(sum.parameters, problem.layout);
  sum.equations = NormalEquations(sum.parameters.size());
  sum.scores = ScoreCovariance(sum.parameters.size());
  sum.agreement = {};
  whole.systematic = {0.0, 0.0};

  std::vector<std::pair<NormalEquations, double>> used;  // With their seconds.
  for (const FittedPart& part : parts) {
    sum.agreement.add(part.fit.agreement);
    const Vector drift = course.drift(driver_.measurements().runs() - part.runs, part.estimate.time);
    const Vector step = sum.parameters.plus(drift).minus(part.fit.parameters);
    if (!part.fit.agreement.rigid() || step.segment<3>(kRotation).norm() > kSameRotationRad) continue;
    NormalEquations equations = part.fit.equations;
    Matrix scores = part.fit.scores.sum;
    for (const Block& block : problem.layout) {
      if (block.lifetime == Lifetime::run && &part != &parts.back())
        scores = sandwich(equations.marginalise(block), scores);
    }
    equations.follow(step);
    sum.equations += equations;
    sum.scores.sum += scores;
    sum.scores.blocks += part.fit.scores.blocks;
    whole.systematic.persistence += part.systematic.persistence;
    whole.systematic.inflation += part.systematic.inflation;
    whole.systematic.covariance += part.systematic.covariance;
    whole.rows = std::max(whole.rows, part.rows);
    used.emplace_back(equations, part.seconds);
  }
  if (used.empty()) return parts.back();
  const double share = 1.0 / static_cast<double>(used.size());
  whole.systematic = {share * whole.systematic.persistence, share * whole.systematic.inflation,
                      share * whole.systematic.covariance, parts.back().systematic.scale_variance,
                      parts.back().systematic.unseen_share};

  const Solution solution = solve(sum.equations, sum.parameters, problem);
  sum.parameters = sum.parameters.plus(solution.step);
  sum.equations.follow(solution.step);
  sum.scores.squared_weights = sum.scores.blocks;
  RampTest ramp;
  for (auto& [equations, seconds] : used) {
    equations.follow(solution.step);
    ramp.add(equations, seconds, HUGE_VAL);
  }
  sum.assessment = assess(sum.equations, sum.scores, solution, sum.parameters, problem, whole.systematic);
  ramp.decide(sum.assessment, problem);
  whole.creep = ramp.creep();
  whole.estimate.world.reset();
  return whole;
}

Outcome Refinement::finish(Findings& findings) {
  forget_before_change();
  const std::vector<FittedPart> parts = useful_parts();
  if (parts.empty()) return driver_.outcome();
  const Problem& problem = driver_.problem();
  const Estimate& online = driver_.estimate();
  const Course course = history_.course();
  FittedPart whole = parts.size() == 1 ? parts[0] : combined(parts, course);
  Fit& result = whole.fit;

  // The fit is the mean over the recording, and holds at its end only if nothing crept.
  // The end of a fitted line has three times the variance of its middle added.
  const Vector6 lag = whole.creep.rate * whole.creep.mean_age_s;
  result.assessment.widen(whole.creep.suspicion * lag * lag.transpose(), 3.0 * whole.creep.suspicion);
  const bool enough = whole.rows >= rows_to_settle(*problem.options);
  Estimate& estimate = whole.estimate;
  fastcal::finish(result.assessment, result.agreement, result.converged && enough, estimate);
  estimate.name = online.name;
  estimate.kind = online.kind;
  estimate.changes = online.changes;
  if (course.first_time > -HUGE_VAL) ChangeLog(driver_.publisher().change_log()).measure(estimate, problem);

  const FindingsAbout warn{estimate.name, findings};
  double seconds = 0.0;
  for (const FittedPart& part : parts) seconds += part.seconds;
  const auto matters = [&](const Creep& creep) {
    return creep.is_likely() && problem.counts_as_change(seconds * creep.rate);
  };
  const bool crept = (matters(whole.creep) || matters(driver_.creep())) && online.status == Status::converged;
  if (crept) {
    warn(Code::mount_crept,
         "its mount crept during the recording, so this is the online estimate at the end, not a fit to all the data");
  } else if (result.agreement.rigid()) {
    warn_of_drift(drifted(course, problem.layout), warn);
  }

  if (crept || (history_.resumed() && knows_more(online, estimate))) return driver_.outcome();
  return {estimate, result.assessment, result.agreement, result.parameters, result.equations};
}

}  // namespace fastcal

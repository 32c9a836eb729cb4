#include "rig/comparison.hpp"

#include <algorithm>

#include "estimation/held.hpp"
#include "io/escape.hpp"
#include "model/codes.hpp"
#include "model/status.hpp"
#include "rig/estimates.hpp"

namespace fastcal::io {
namespace {

constexpr double kSteadyClockS = 0.01;  // A driver's latency differs by less from day to day.

/// Why this result cannot speak for that sensor; empty if it can.
std::string why_unfit(const Result& result, const std::string& name, const std::string& which) {
  const Estimate* estimate = named(result.sensors, name);
  if (estimate == nullptr) return "it is not in the " + which + " result";
  return is_trustworthy(estimate->status) ? "" : "its " + which + " status is " + to_string(estimate->status);
}

bool is_doubted(const Result& result, const std::string& name) {
  return std::any_of(result.diagnostics.begin(), result.diagnostics.end(), [&](const Diagnostic& one) {
    const std::optional<Code> code = code_named(one.code);
    return code && effect_of(*code) == Effect::undecided && (one.sensor == name || one.sensor == result.reference);
  });
}

}  // namespace

std::string why_no_baseline(const Result& earlier, const std::string& name) {
  const std::string why = why_unfit(earlier, name, "earlier");
  return why.empty() && is_doubted(earlier, name) ? "the earlier result doubted it" : why;
}

const Estimate* named(const std::vector<Estimate>& estimates, const std::string& name) {
  const auto found =
      std::find_if(estimates.begin(), estimates.end(), [&](const Estimate& one) { return one.name == name; });
  return found == estimates.end() ? nullptr : &*found;
}

Estimate with_errors_of(const Estimate& other, Estimate estimate) {
  estimate.covariance += other.covariance;
  hold_too(other.held, estimate);
  // Two held directions that nearly agree count as one. What the guesses differ by along them leaks into the rest.
  const Vector6 apart = difference(estimate.T_reference_sensor(), other.T_reference_sensor());
  for (const Vector6& direction : other.held) {
    const Vector6 leak = direction.dot(apart) * HeldDirections::of(estimate.held).estimated_part(direction);
    estimate.covariance += leak.lazyProduct(leak.transpose());
  }
  if (!is_trustworthy(other.status)) estimate.status = other.status;
  return estimate;
}

std::vector<Comparison> compare(const Result& earlier, const Result& later, double max_m, double max_deg) {
  if (earlier.reference != later.reference) {
    throw Error("the old result is about " + excerpt(earlier.reference) + " and the new one about " +
                excerpt(later.reference) + "; calibrate with the same reference first, under the same name");
  }
  std::vector<Comparison> all;
  all.reserve(later.sensors.size() + earlier.sensors.size());
  for (const Estimate& now : later.sensors) all.push_back({now.name});
  for (const Estimate& before : earlier.sensors) {
    if (named(later.sensors, before.name) == nullptr) all.push_back({before.name});
  }
  if (!later.sensors.empty() && all.size() == later.sensors.size() + earlier.sensors.size())
    throw Error("the two results have no sensor's name in common");
  for (const Diagnostic& one : later.diagnostics) {
    const auto is_it = [&](const Comparison& listed) { return one.sensor == listed.name; };
    if (one.sensor && *one.sensor != later.reference && is_doubted(later, *one.sensor) &&
        std::none_of(all.begin(), all.end(), is_it))
      all.push_back({*one.sensor});
  }
  for (Comparison& one : all) {
    one.problem = why_unfit(later, one.name, "new");
    if (one.problem.empty()) one.problem = why_unfit(earlier, one.name, "old");
    if (!one.problem.empty()) continue;
    const Estimate& before = *named(earlier.sensors, one.name);
    const Estimate both = with_errors_of(before, *named(later.sensors, one.name));
    one.check = check(both, before.T_reference_sensor(), max_m, max_deg);
    if (one.check.verdict == Verdict::within && (is_doubted(earlier, one.name) || is_doubted(later, one.name)))
      one.check.verdict = Verdict::undecided;
    one.significant =
        check(both, before.T_reference_sensor(), kSignificantM, kSignificantDeg).verdict == Verdict::outside;
    const Vector6 variances = both.covariance.diagonal().cwiseMax(0.0);
    one.sigma_m = std::sqrt(variances.head<3>().sum());
    one.sigma_deg = std::sqrt(variances.tail<3>().sum()) / kDegree;
    one.time_offset = both.time_offset - before.time_offset;
    const double offset_sigma =
        std::hypot(both.time_offset_sigma.value_or(0.0), before.time_offset_sigma.value_or(0.0));
    one.has_clock_changed = std::abs(one.time_offset) > kSteadyClockS + 3.0 * offset_sigma;
    one.kind = both.kind;
  }
  return all;
}

}  // namespace fastcal::io

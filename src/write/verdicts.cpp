#include "write/verdicts.hpp"

#include <algorithm>

#include "io/escape.hpp"
#include "model/codes.hpp"
#include "rig/comparison.hpp"
#include "rig/joints.hpp"
#include "write/phrases.hpp"

namespace fastcal::io {

std::vector<const Diagnostic*> obstacles_to_passing(const Result& result) {
  std::vector<const Diagnostic*> obstacles;
  for (const Diagnostic& diagnostic : result.diagnostics) {
    const std::optional<Code> code = code_named(diagnostic.code);
    if (code && effect_of(*code) == Effect::undecided) obstacles.push_back(&diagnostic);
  }
  return obstacles;
}

std::vector<Check> check_sensors(const Result& result, const std::vector<std::optional<Pose>>& guesses, double max_m,
                                 double max_deg, const std::vector<Estimate>& earlier) {
  std::vector<Check> checks;
  for (const Estimate& estimate : result.sensors) {
    const Estimate* before = named(earlier, estimate.name);
    Check& one = checks.emplace_back(
        before != nullptr ? check(with_errors_of(*before, estimate), before->T_reference_sensor(), max_m, max_deg)
                          : check(estimate, guesses.at(checks.size()).value(), max_m, max_deg));
    for (const Diagnostic* obstacle : obstacles_to_passing(result)) {
      if (obstacle->sensor == estimate.name && one.verdict == Verdict::within) one.verdict = Verdict::undecided;
    }
  }
  return checks;
}

Verdict rig_verdict(const std::vector<Check>& checks, const Result& result) {
  const auto any = [&](Verdict verdict) {
    return std::any_of(checks.begin(), checks.end(), [&](const Check& one) { return one.verdict == verdict; });
  };
  if (any(Verdict::outside)) return Verdict::outside;
  return checks.empty() || any(Verdict::undecided) || !obstacles_to_passing(result).empty() ? Verdict::undecided
                                                                                            : Verdict::within;
}

const Estimate* first_unusable(const Result& result) {
  for (const Estimate& estimate : result.sensors) {
    if (!is_trustworthy(estimate.status)) return &estimate;
  }
  return nullptr;
}

bool lacks_only_a_joint(const Result& result, const Estimate& estimate) {
  return std::any_of(result.diagnostics.begin(), result.diagnostics.end(), [&](const Diagnostic& one) {
    const std::optional<Code> code = code_named(one.code);
    return one.sensor == estimate.name && (code == Code::no_joint_to_edit || code == Code::behind_moving_joint);
  });
}

void refuse_what_is_no_mount(const Result& result, bool joints) {
  const bool any_left = std::any_of(result.sensors.begin(), result.sensors.end(),
                                    [](const Estimate& one) { return !one.export_refusal; });
  for (const Estimate& estimate : result.sensors) {
    if (estimate.export_refusal && !(lacks_only_a_joint(result, estimate) && (any_left || !joints)))
      throw Error("nothing is exported. " + printable(estimate.name) + ": " + *estimate.export_refusal);
  }
}

bool keeps_joint(const Estimate& estimate) { return estimate.joint && keeps_joint(estimate.status, *estimate.joint); }

const char* why_joint_is_kept(const Estimate& estimate) {
  return estimate.status == Status::converged ? "the data cannot tell it from that"
                                              : "the estimate has not settled and agrees with it";
}

ExportReview review_export(const Result& result) {
  ExportReview review{first_unusable(result), {}};
  if (review.refused_for != nullptr) return review;
  for (const Estimate& estimate : result.sensors) {
    for (const HeldPhrase& phrase : held_phrases(estimate.held, estimate.kind))
      review.held.push_back({estimate.name, phrase.what});
  }
  return review;
}

}  // namespace fastcal::io

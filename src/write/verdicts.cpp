#include "write/verdicts.hpp"

#include <algorithm>

#include "io/escape.hpp"
#include "write/phrases.hpp"

namespace fastcal::io {

Verdict rig_verdict(const std::vector<Check>& checks) {
  for (const Verdict verdict : {Verdict::outside, Verdict::undecided, Verdict::within}) {
    if (std::any_of(checks.begin(), checks.end(), [&](const Check& one) { return one.verdict == verdict; })) {
      return verdict;
    }
  }
  return Verdict::undecided;
}

const Estimate* first_unusable(const Result& result) {
  for (const Estimate& estimate : result.sensors) {
    if (!is_trustworthy(estimate.status)) return &estimate;
  }
  return nullptr;
}

void refuse_what_is_no_mount(const Result& result) {
  for (const Estimate& estimate : result.sensors) {
    if (estimate.export_refusal)
      throw Error("nothing is exported. " + printable(estimate.name) + ": " + *estimate.export_refusal);
  }
}

bool keeps_joint(const Estimate& estimate) {
  return estimate.status != Status::converged && estimate.joint && estimate.joint->was && !estimate.joint->significant;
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

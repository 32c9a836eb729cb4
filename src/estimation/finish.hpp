#pragma once

// From an assessment to the public Estimate: one path for the online estimator, the paper's and the refinement.

#include "estimation/assessment.hpp"
#include "estimation/residuals.hpp"
#include "model/codes.hpp"
#include "model/pose_pairing.hpp"

namespace fastcal {

/// An estimate, and what it came from.
struct Outcome {
  Estimate estimate;
  Assessment assessment;
  Agreement agreement;
  Parameters solved;                    ///< Unlike those that are reported, they also hold values along what is weak.
  NormalEquations equations;            ///< About `solved`.
  std::vector<PosePairing> stations{};  ///< As they were read, if it is a fit of stations.
};

/// Whether a fit earns that diagnostic. The status and the diagnostics both ask here, so they cannot disagree.
bool has_flaw(Code flaw, const Assessment& assessment, const Agreement& agreement);

/// As many keyframes as the online rule needs to see an estimate settle.
inline Index rows_to_settle(const Options& options) { return Index{options.same_count} * options.window_size; }

/// Fills the values and their uncertainty. Allocates nothing if `estimate.held` has room for six.
void write_values(const Assessment& assessment, Estimate& estimate);

/// The same, with the agreement and the status. `steady` says that more such data would no longer move the estimate.
void finish(const Assessment& assessment, const Agreement& agreement, bool steady, Estimate& estimate);

/// Fills the residuals, and the fields that belong to the table's kind.
void describe_fit(const Residuals& table, const Assessment& assessment, Estimate& estimate);

}  // namespace fastcal

#pragma once

#include "estimation/agreement.hpp"
#include "estimation/observability.hpp"

namespace fastcal {

/// The outcome of fitting a stretch of motions.
struct Fit {
  Parameters parameters;
  Noise noise;
  Evidence evidence{};  ///< About `parameters`.
  Scatter scatter{};
  Assessment assessment{};
  Agreement agreement{};
  bool settled = false;  ///< The last step was far smaller than the uncertainty.
};

struct FitPlan {
  bool start = true;        ///< Look for a closed-form start first.
  bool learn_noise = true;  ///< Otherwise the given noise is kept.
  int max_iterations = 12;
};

/// Iteratively reweighted Gauss–Newton over `rows`. It allocates nothing.
Fit fit(const MotionTable& table, Rows rows, const Problem& problem, const Parameters& initial, const Noise& noise,
        const FitPlan& plan = {});

/// Fills the fields of an estimate that say how well the data fits.
void write_fit_quality(const Noise& noise, const Agreement& agreement, Estimate& estimate);

/// The status of an estimate that has or has not settled.
Status status_of(const Assessment& assessment, const Agreement& agreement, bool settled);

}  // namespace fastcal

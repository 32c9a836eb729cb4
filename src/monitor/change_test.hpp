#pragma once

#include "monitor/score_test.hpp"
#include "selection/segments.hpp"

namespace fastcal {

/// The null hypothesis: that the present estimate holds for the newest rows too.
struct NullHypothesis {
  Residuals& recent;
  const Segments& segments;
  Index origin;  ///< The first row since the start or the last change.
  const Problem& problem;
  const Parameters& parameters;
  const Assessment& assessment;
};

struct Finding {
  enum class Kind {
    nothing,
    unproven,      ///< The newest rows pull away from the estimate, but that may be the odometry's own wander.
    misestimated,  ///< Nothing moved, but the estimate is far off: other parameters fit the old rows too.
    changed,       ///< A sensor moved.
  };
  Kind kind = Kind::nothing;
  Index onset = 0;
  Parameters parameters{};  ///< What fits the rows from the onset.
};

/// The second stage of change detection, a likelihood-ratio test: fits the rows from about `onset` afresh, and decides
/// what the difference means.
Finding test_for_change(const NullHypothesis& null, Index onset, const Wander& wander);

/// Did the sensor alone turn, suddenly and by a degree or more, in the rows from `first`?
bool has_rotation_step(const NullHypothesis& null, Index first);

/// How much better than the null `alternative` explains the rows from `onset`.
double log_likelihood_ratio(const NullHypothesis& null, const Parameters& alternative, Index onset);

}  // namespace fastcal

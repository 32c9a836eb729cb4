#pragma once

#include "monitor/rotation_step.hpp"

namespace fastcal {

struct Detection {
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
Detection test_for_change(const NullHypothesis& null, Index onset, const Wander& wander);

/// How far the clock offset of a finding's rows lies from the estimate's. Zero unless they show that clearly.
double clock_lag(const NullHypothesis& null, const Detection& finding);

// A knock makes the sensor's own odometry step by the very turn that fits afterwards, and wandering odometry does not.
// So after such a step less evidence is needed. (Steps in position prove nothing: loop closures make them.)
inline constexpr double kChiSquaredAfterStep = 7.0;
inline constexpr double kMinSecondsAfterStep = 3.0;

/// The rows from `from` are enough to fit, and took this long or are all that are kept.
bool has_lasted(const Residuals& recent, Index from, double seconds);

/// How much better than the null `alternative` explains the rows from `onset`.
double log_likelihood_ratio(const NullHypothesis& null, const Parameters& alternative, Index onset);

}  // namespace fastcal

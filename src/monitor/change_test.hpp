#pragma once

#include "monitor/rotation_step.hpp"
#include "monitor/score_test.hpp"

namespace fastcal {

// The χ² of the likelihood ratio, over the inflation, at which a change is as likely as none; and the same where a
// sudden turn has said when and by how much.
inline constexpr double kChangeChiSquared = 25.0;
inline constexpr double kChiSquaredAfterStep = 7.0;
inline constexpr double kGlitchSeconds = 3.0;  // A fault of the odometry is usually over sooner.
inline constexpr Index kOnsetRows = 80;        // A straight may hide a knock for this long.

/// The null hypothesis: that the present estimate holds for the newest rows too.
struct NullHypothesis {
  Residuals& recent;
  Index origin;  ///< The first row since the start or the last change.
  const Problem& problem;
  const Parameters& parameters;
  const Assessment& assessment;

  /// The log-likelihood of `alternative` less its own, over the rows from `onset`.
  [[nodiscard]] double log_ratio(const Parameters& alternative, Index onset) const;
  /// The rows from `onset` are enough to fit, and have outlasted a glitch.
  [[nodiscard]] bool has_lasted(Index onset, bool after_step) const;
  /// The largest sudden turn from row `first` on.
  [[nodiscard]] std::optional<RotationStep> step_since(Index first) const {
    return find_rotation_step(recent, {first, recent.end(), origin}, parameters, problem.options->min_change_rad);
  }
  /// A smaller step at `row` is no change, or may be the odometry's own.
  [[nodiscard]] double least_step(Index row, const Wander& wander) const;
};

struct Detection {
  enum class Kind {
    nothing,
    unproven,      ///< The newest rows pull away from the estimate, but that may be the odometry's own wander.
    misestimated,  ///< Nothing moved, but what the estimate held is far off.
    changed,       ///< A sensor moved.
  };

  Kind kind = Kind::nothing;
  Index onset = 0;
  Parameters parameters{};  ///< What fits the rows from the onset.
};

/// A generalised likelihood-ratio test: fits the rows from about `onset` afresh, and decides what the difference means.
Detection test_for_change(const NullHypothesis& null, Index onset, const Wander& wander);

}  // namespace fastcal

#pragma once

#include "estimation/held.hpp"

namespace fastcal {

/// What may be told to the user. A direction that is real but weak is still solved for, so that its error does not
/// leak into the others, but it is reported at the anchor and named as held.
struct Assessment {
  Parameters reported;
  Matrix covariance;  ///< Zero along what is held.
  /// The same before a scale near 1 is taken to be 1, for a rig that has a ruler. States do not keep these.
  Parameters solved;
  Matrix solved_covariance;  ///< Empty if there is none.
  HeldDirections held;
  bool offset_estimated = false;
  bool scale_estimated = false;
  bool scale_unchecked = false;  ///< It is 1 only because the motion could not show otherwise.
  Vector6 observability = Vector6::Zero();
  double inflation = 1.0;  ///< As in Uncertainty.
  double blocks = 0.0;
  double persistence = 0.0;  ///< As in Systematic.
  bool undermined = false;   ///< Systematic errors have more than doubled its sigmas.
  /// The step that the data asks of a pinned value, in seconds and as a share. Zero unless it clearly is wrong.
  double pinned_offset_error = 0.0;
  double pinned_scale_error = 0.0;
  double hidden_turn_variance = 0.0;  ///< On each axis, as in Block.

  /// Nothing is known: everything is held at the anchor.
  explicit Assessment(const Parameters& anchor)
      : reported(anchor), covariance(Matrix::Zero(anchor.size(), anchor.size())), solved(anchor) {}

  /// Adds to the covariance of the mount, in the directions that are estimated: `more`, and this share of itself.
  void widen(const Matrix6& more, double share = 0.0);
  void visit(Archive& archive, const SavedLayout& saved);
};

/// `parameters` have taken the solution's step.
Assessment assess(const NormalEquations& equations, const ScoreCovariance& scores, const Solution& solution,
                  const Parameters& parameters, const Problem& problem, const Systematic& systematic = {});
/// The same, for a kind that works out its own uncertainty.
Assessment assess(const NormalEquations& equations, Uncertainty uncertainty, const Parameters& parameters,
                  const Problem& problem);

}  // namespace fastcal

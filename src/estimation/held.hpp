#pragma once

#include "estimation/covariance.hpp"

namespace fastcal {

/// Orthonormal six-vectors along which the mount is not reported as estimated.
struct HeldDirections {
  Matrix6 directions = Matrix6::Identity();  ///< The first `count` columns; the rest are zero.
  std::int64_t count = 6;

  static HeldDirections of(const std::vector<Vector6>& list);
  /// Of a sensor that has one.
  [[nodiscard]] bool has_rotation(const Layout& layout) const {
    return layout.is_free(kRotation) && !directions.bottomRows<3>().isZero();
  }
  /// The projection that removes them.
  [[nodiscard]] Matrix6 projection() const {
    return Matrix6::Identity() - directions.lazyProduct(directions.transpose());
  }
  [[nodiscard]] Vector6 estimated_part(const Vector6& step) const;
  /// `T_reference_sensor`, moved along them until it agrees with `anchor` in them.
  [[nodiscard]] Pose moved_to(const Pose& anchor, const Pose& T_reference_sensor) const;
};

/// The normal of a 2D laser's plane, if just what such a laser cannot show is held: the height along it, and both
/// tilts.
std::optional<Vector3> scan_normal(const std::vector<Vector6>& held);

/// `difference(T, expected)`, less its held part. That a laser is upside down is no tilt, and counts in full.
Vector6 judged_difference(const std::vector<Vector6>& held, const Pose& T, const Pose& expected);

/// Only what this kind of sensor lacks is held, and at most one translation: flat ground hides the height from
/// everyone.
bool shows_enough(const std::vector<Vector6>& held, SensorKind kind);

/// The directions that were cut, and those that are real but known too poorly to be of use.
HeldDirections choose_held(const Uncertainty& uncertainty, const NormalEquations& equations, const Problem& problem);

}  // namespace fastcal

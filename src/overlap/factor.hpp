#pragma once

#include "fastcal/pose.hpp"

namespace fastcal::io {

/// Evidence on one sensor's mount, from any source: in some directions, T_reference_sensor is the pose given here.
struct Factor {
  Pose T_reference_sensor;
  Matrix6 projection;  ///< Onto the directions that it shows. It says nothing along any other.
  Matrix6 covariance;  ///< Within them.

  /// Adds its part of H δ = g, for the step δ from `T`.
  void add_normal_equations(const Pose& T, Matrix6& H, Vector6& g) const;
};

/// The inverse of a symmetric matrix within the directions that `projection` keeps, and zero along the others.
Matrix6 inverse_within(const Matrix6& matrix, const Matrix6& projection);

}  // namespace fastcal::io

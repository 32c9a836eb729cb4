#pragma once

#include <vector>

#include "fastcal/pose.hpp"

namespace fastcal::io {

/// Evidence on one sensor's mount, from any source: along `directions`, T_reference_sensor is the pose given here.
struct Factor {
  using Directions = Eigen::Matrix<double, 6, Eigen::Dynamic>;

  Pose T_reference_sensor;
  Directions directions;       ///< Orthonormal six-vectors. It says nothing along any other.
  Eigen::MatrixXd covariance;  ///< Along them.

  /// Adds its part of H δ = g, for the step δ from `T`.
  void add_normal_equations(const Pose& T, Matrix6& H, Vector6& g) const;
};

}  // namespace fastcal::io

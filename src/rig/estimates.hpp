#pragma once

// Estimates of poses, inverted and composed with their covariances and held directions.

#include "fastcal/result.hpp"

namespace fastcal::io {

void set_pose(const Pose& T_reference_sensor, Estimate& estimate);

/// Adds those of `directions` that are not held yet, and takes them out of the covariance.
void hold_too(const std::vector<Vector6>& directions, Estimate& estimate);

/// Of T_a_reference · T_reference_sensor · T_sensor_b.
Estimate between_frames(const Pose& T_a_reference, const Estimate& estimate, const Pose& T_sensor_b);

/// Of T_a_b, from estimates of T_reference_a and T_reference_b whose errors are taken to be independent.
Estimate relative(const Estimate& a, const Estimate& b);

/// Adds to its covariance, in the directions that are not held.
void widen(const Matrix6& more, Estimate& estimate);

}  // namespace fastcal::io

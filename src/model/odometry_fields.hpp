#pragma once

#include "fastcal/result.hpp"

namespace fastcal {

/// Calls `visit(name, member pointer)` for each field: the one list behind the JSON result, Python and the state.
template <typename Visitor>
void for_each_odometry_field(Visitor&& visit) {
  visit("wheels", &OdometryFaults::wheels);
  visit("of_reference", &OdometryFaults::of_reference);
  visit("turn_scale", &OdometryFaults::turn_scale);
  visit("veer", &OdometryFaults::veer);
  visit("yaw_drift", &OdometryFaults::yaw_drift);
  visit("turn_scale_sigma", &OdometryFaults::turn_scale_sigma);
  visit("veer_sigma", &OdometryFaults::veer_sigma);
  visit("yaw_drift_sigma", &OdometryFaults::yaw_drift_sigma);
}

}  // namespace fastcal

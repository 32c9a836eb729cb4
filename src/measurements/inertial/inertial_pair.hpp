#pragma once

#include "measurements/kind.hpp"

namespace fastcal {

/// An IMU, a gyro or an attitude sensor, against the turns of a `body` and, for an IMU, its steps.
Kind inertial_kind(SensorKind compared_by, Side body);

}  // namespace fastcal

#pragma once

#include "model/observation.hpp"

namespace fastcal {

/// Throws an Error for a stamp too large to compute with.
void check_stamp(Stamp stamp_ns);

/// `pose` with its quaternion normalised. Throws an Error, starting with `what`, when it is not a usable pose.
Pose checked_pose(const Pose& pose, const char* what);

/// The same for the stamp and the values of a sensor of any kind. Every way in passes its samples through here.
void check_sample(SensorKind kind, Observation& observation);

}  // namespace fastcal

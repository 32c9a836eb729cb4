#pragma once

// Wheels and speedometers measure no metres of their own. This is what follows for a rig that has no ruler.

#include "model/findings.hpp"
#include "rig/placement.hpp"

namespace fastcal::job {

/// Where the wheels and another odometry differ in scale by as much as either may be off, it widens the translation of
/// a described sensor. The result is about the wheels, if there are any.
void allow_for_wheels_unit(const io::Placement& placement, Result& result, Findings& findings);

/// Names what a reference's speed and yaw rate seem to be in, if not m/s and rad/s to the left, and takes the joint
/// from an estimate that rests on another unit.
void check_speeds(const io::Placement& placement, bool knows_metre, Result& result, Findings& findings);

}  // namespace fastcal::job

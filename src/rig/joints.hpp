#pragma once

// Which joint takes each sensor's correction, and its new pose.

#include "rig/placement.hpp"

namespace fastcal::io {

/// Gives each usable estimate the joint that it corrects, or the reason why it corrects none. Applied together, the
/// joints put each sensor where it was estimated. A laser's estimate must still be that of its level twin, since its
/// tilt cancels between two other sensors. Throws Error for a given joint that would move all sensors alike.
void find_joints(const Placement& placement, Result& result, Findings& findings);

/// An unsettled estimate that cannot tell its joint from what it was would only replace a good value with noise.
bool keeps_joint(Status status, const Joint& joint);

}  // namespace fastcal::io

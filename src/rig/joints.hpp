#pragma once

// Which joint takes each sensor's correction, and its new pose.

#include "rig/placement.hpp"

namespace fastcal::io {

/// The input that stays where it is: the body, or what carries the reference, or the wheels, or else the reference.
std::size_t choose_anchor(const Placement& placement, const Result& result);

/// Gives each usable estimate the joint that it corrects, or the reason why it corrects none. Applied together, the
/// joints put each sensor where it was estimated. A laser's estimate must still be that of its level twin, since its
/// tilt cancels between two other sensors. Throws Error for a given joint that would move all sensors alike.
void find_joints(const Placement& placement, bool only_significant, Result& result, Findings& findings);

/// An unsettled estimate that cannot tell its joint from what it was would only replace a good value with noise.
/// The user may ask the same of settled ones.
bool keeps_joint(Status status, const Joint& joint);

}  // namespace fastcal::io

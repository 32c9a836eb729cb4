#pragma once

// What a job adds to its result from knowing the robot: its tree, its URDF, and what its scans show.

#include "job/opening.hpp"
#include "rig/joints.hpp"

namespace fastcal::job {

/// Adds heights from the floor, and the joints.
void describe_robot(const Request& request, const OpenRig& rig, const io::Mounts& mounts, Outcome& outcome);

/// Takes the sensors with no usable estimate out of the result, with a warning each, unless that is all of them.
void leave_out_unusable(Outcome& outcome);

/// Writes the corrected copy, or for xacro adds the lines to change to the warnings.
void write_urdf(const io::Urdf& urdf, const std::string& path, Result& result);

}  // namespace fastcal::job

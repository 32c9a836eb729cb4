#pragma once

// What a job adds to its result from knowing the robot: its lasers' tilts, what was left out, and its URDF.

#include "job/pairs.hpp"
#include "rig/placement.hpp"

namespace fastcal::job {

/// Gives each laser the tilt that it is said to have, and holds that.
void hold_tilts(const io::Placement& placement, Result& result, Findings& findings);

/// Says what each input is. The result must still hold every sensor.
void list_sources(const Session& session, Result& result);

/// Those of the reference's rigid body, but for the ones that were ignored.
std::vector<std::string> frames_beside(const io::Placement& placement, const std::vector<io::UnusedInput>& unused);

/// Takes the sensors with no usable estimate out of the result, unless that is all of them.
void leave_out_unusable(const io::Placement& placement, Outcome& outcome, Findings& findings);

/// Lists the unused inputs in the result, and tells of them.
void list_unused(const std::vector<io::UnusedInput>& unused, Result& result, Findings& findings);

/// Writes the corrected copy, or for xacro tells the lines to change. Throws Error when it can correct no joint.
void write_urdf(const io::Urdf& urdf, const std::string& path, const Result& result, Findings& findings);

}  // namespace fastcal::job

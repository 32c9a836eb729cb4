#pragma once

// What a rig's cameras add to the fits of their motion.

#include "job/pairs.hpp"
#include "job/rig_evidence.hpp"

namespace fastcal::job {

/// Refits each camera that looked at a board from an arm's stations.
void finish_on_boards(const Session& session, Star& star);

/// Widens each fit by what the lens of a camera at either end may have done to it.
void allow_for_lenses(const io::Placement& placement, Star& star);

/// Says how far off each calibration looks. A scale that nothing settles widens `result`, which is about the first
/// input.
void check_cameras(const io::Placement& placement, const Star& star, const RigEvidence* evidence, Result& result,
                   Findings& findings);

/// A monocular camera has no unit of its own, so a translation that rests on one corrects no joint.
void refuse_unknown_units(const io::Placement& placement, bool has_ruler, Result& result, Findings& findings);

}  // namespace fastcal::job

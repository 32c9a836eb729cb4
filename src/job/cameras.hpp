#pragma once

// What a rig's cameras add to the fits of their motion.

#include "job/pairs.hpp"
#include "job/rig_evidence.hpp"

namespace fastcal::job {

/// Many drivers name a camera's link, whose x axis looks ahead, in place of its optical frame. Such a link gets one.
void add_optical_frames(Session& session);

/// Refits each camera that looked at a board from an arm's stations.
void finish_on_boards(const Session& session, Star& star);

/// Widens each fit by what the lens of a camera at either end may have done to it.
void allow_for_lenses(const io::Placement& placement, Star& star);

/// Says how far off each calibration looks. A scale that nothing settles widens `result`, which is about the first
/// input.
void check_cameras(const io::Placement& placement, const Star& star, const RigEvidence* evidence, Result& result,
                   Findings& findings);

/// Takes the joint from an estimate that rests on a monocular camera's unit, on a lens that its calibration does not
/// describe, or on a frame whose axes may be meant otherwise.
void refuse_unsound_joints(const io::Placement& placement, bool has_ruler, Result& result, Findings& findings);

}  // namespace fastcal::job

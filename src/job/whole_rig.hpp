#pragma once

// From a job's pairs to its result: the floor and the overlaps, one solve, and the joints.

#include "job/camera_pictures.hpp"
#include "job/pairs.hpp"
#include "overlap/view.hpp"

namespace fastcal::job {

struct WholeRig {
  Result result;  ///< About the reference, with the diagnostics of its fits that still hold.
  std::vector<io::OverlapView> views{};
  double reference_unit = 1.0;                ///< In a unit of the translations.
  std::vector<io::CameraPicture> pictures{};  ///< For a report.
};

WholeRig solve_whole_rig(Session& session, Pairs pairs, Findings& findings);

}  // namespace fastcal::job

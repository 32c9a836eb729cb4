#pragma once

// From a request to open inputs and the robot's tree.

#include "job/job.hpp"
#include "job/progress.hpp"
#include "read/urdf.hpp"

namespace fastcal::job {

struct OpenRig {
  io::OpenInputs opened;  ///< Its tree is the URDF's, if there is one.
  std::optional<io::Urdf> urdf;
  std::vector<std::string>
      notes;  ///< What was chosen from a bag that came with no topics; empty for any other request.
};

/// Opens the inputs with their settings, once it is certain that no output would overwrite what they read.
OpenRig open_rig(const Request& request, const Settings& settings, Progress& progress, Workers& workers);

}  // namespace fastcal::job

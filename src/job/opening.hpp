#pragma once

// From a request to open inputs and the robot's tree.

#include "job/job.hpp"
#include "job/progress.hpp"
#include "job/robot_description.hpp"
#include "rig/coverage.hpp"

namespace fastcal::job {

struct OpenRig {
  io::OpenInputs opened;  ///< No inputs when a check found too few sensors in its bag.
  RobotDescription robot;
  bool was_chosen = false;  ///< The inputs are the job's own choice, from a bag that came with no topics.
  io::RigChoice choice;     ///< Without its streams.
  std::vector<io::MeasuredFrame> measured;  ///< Of the inputs that were chosen.
  Findings findings;
};

/// Opens the inputs with their settings, once it is certain that no output would overwrite what they read.
OpenRig open_rig(const Request& request, const Settings& settings, Progress& progress, Workers& workers);

}  // namespace fastcal::job

#pragma once

// What a check cannot vouch for.

#include "rig/choice.hpp"
#include "rig/placement.hpp"

namespace fastcal::io {

struct MeasuredFrame {
  std::string frame;
  SensorKind kind;
  bool from_scans = false;
};

/// Finds the sensors that are in the tree and have a topic, but whose devices none of `measured` shows.
void find_unmeasured(const RigChoice& choice, const std::vector<MeasuredFrame>& measured, const RobotTree& tree,
                     Findings& findings);

/// Finds the sensors that the poses they were compared with may have been computed from.
void find_circular(const Placement& placement, Findings& findings);

}  // namespace fastcal::io

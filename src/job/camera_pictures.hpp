#pragma once

#include "job/overlaps.hpp"
#include "rig/graph.hpp"
#include "rig/placement.hpp"

namespace fastcal::job {

/// One for each camera, with the points of the lidar that it sees most of. For those the bag is read again.
std::vector<io::CameraPicture> pictures_of(const io::Placement& placement, const std::vector<Ranger>& rangers,
                                           const io::RigSolution& solution, const io::BagReading& bags);

}  // namespace fastcal::job

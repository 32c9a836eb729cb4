#pragma once

#include "io/spool.hpp"
#include "model/observation.hpp"
#include "odometry/camera/local_map.hpp"

namespace fastcal::io {

/// Each run of a monocular camera begins with a new unit. This gives them all roughly that of the longest, by how far
/// the guide went on their straighter parts. It changes no direction and no turn, and the fit still finds the scale.
/// Runs that the guide cannot measure are dropped. If that is all of them, one is kept.
void share_unit(const Spool<Observation>& guide, CameraLog& log);

}  // namespace fastcal::io

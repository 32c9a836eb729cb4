#pragma once

// A camera's corners, as sweeps to lay on a lidar and as clouds in which to find the floor.

#include "overlap/scene.hpp"

namespace fastcal::io {

/// Those of each of the lidar's stretches. A monocular camera's are put into metres by how far the lidar says it went.
std::vector<Sweep> camera_sweeps(const SensorTrack& camera, const std::vector<Stretch>& stretches,
                                 const Alignment& alignment);

/// The floor stays where it is in the camera's frame, so the corners of many pictures make one cloud.
std::vector<CloudPoints> floor_clouds(const CameraTrack& camera, Stamp since_ns, double metres_per_unit);

}  // namespace fastcal::io

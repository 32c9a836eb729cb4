#pragma once

#include "rig/graph.hpp"
#include "rig/placement.hpp"
#include "rig/signs.hpp"

namespace fastcal::io {

/// Whether an input is wheel odometry, by its own poses or by a fit.
bool seems_wheels(const Placement& placement, const Result& result, std::size_t input);

/// The wheels' faults and the controller's multipliers, from their place in a solved rig. `has_ruler` says that it has
/// a laser or a lidar.
Wheels wheels_of(const Placement& placement, std::size_t input, const RigMember& member, bool has_ruler,
                 const WheelSigns& signs);

}  // namespace fastcal::io

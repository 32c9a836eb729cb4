#pragma once

// Lasers and lidars set the metre, for as long as they agree on it.

#include "rig/pair_factor.hpp"
#include "rig/placement.hpp"

namespace fastcal::io {

/// For each input, by how much its metre clearly differs from that which most rulers agree on, as a logarithm; else
/// zero. `fits` are against the first input, whose own unit breaks a tie.
std::vector<double> ruler_errors(const Placement& placement, const std::vector<PairFit>& fits);

/// An odometry's scale differs from the reference's by as much as a wheel's radius may be off, and a joint or a vehicle
/// needs the answer in metres.
bool disputes_metre(const Placement& placement, std::size_t input, const Estimate& estimate);

/// By its frame's name, it is the odometry of a laser or a lidar.
bool is_named_as_ranger(const PlacedInput& input);

}  // namespace fastcal::io

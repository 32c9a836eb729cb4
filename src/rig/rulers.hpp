#pragma once

// Lasers and lidars set the metre, for as long as they agree on it.

#include "rig/pair_factor.hpp"
#include "rig/placement.hpp"

namespace fastcal::io {

/// For each input, by how much its metre clearly differs from that which most rulers agree on, as a logarithm; else
/// zero. `fits` are against the first input, whose own unit breaks a tie.
std::vector<double> ruler_errors(const Placement& placement, const std::vector<PairFit>& fits);

}  // namespace fastcal::io

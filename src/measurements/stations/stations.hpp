#pragma once

// An arm that stands still at a few poses while a picture is taken. Both worlds are fixed, nothing is interpolated, and
// there is no clock offset to find.

#include "estimation/finish.hpp"
#include "streams/recording/prefix.hpp"

namespace fastcal {

/// A quick look at the start of the inputs, the first being the reference.
bool may_be_stations(const std::vector<Prefix>& prefixes);

/// One for each sensor; none, with nothing added to `findings`, when the inputs are better taken as trajectories.
std::vector<Outcome> calibrate_stations(std::vector<Prefix>& prefixes, const Options& options, Findings& findings);

}  // namespace fastcal

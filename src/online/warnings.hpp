#pragma once

#include <string>

#include "online/rig.hpp"

namespace fastcal {

// Each appends what a user should know.

void warn_of_stream(const Rig& rig, std::size_t sensor, std::vector<std::string>& warnings);
/// `outcome` is the online one, or that of a refinement.
void warn_of_estimate(const Rig& rig, std::size_t sensor, const Outcome& outcome, std::vector<std::string>& warnings);
/// The part of that which needs no rig.
void warn_of_outcome(const std::string& reference, const Outcome& outcome, const std::optional<Pose>& guess,
                     double metre, std::vector<std::string>& warnings);

}  // namespace fastcal

#pragma once

#include <string>

#include "online/rig.hpp"

namespace fastcal {

// Each appends what a user should know.

void warn_of_stream(const Rig& rig, std::size_t sensor, std::vector<std::string>& warnings);
/// `estimate` came from `assessment`, online or in a refinement.
void warn_of_estimate(const Rig& rig, std::size_t sensor, const Estimate& estimate, const Assessment& assessment,
                      std::vector<std::string>& warnings);

}  // namespace fastcal

#pragma once

#include <string>

#include "online/rig.hpp"

namespace fastcal {

/// What a search of the recordings has ruled out as the cause of a misfit.
struct RuledOut {
  bool clock = false;
  bool conventions = false;
};

// Each appends what a user should know.

void warn_of_stream(const Rig& rig, std::size_t sensor, Findings& findings);
/// `outcome` is the online one, or that of a refinement.
void warn_of_estimate(const Rig& rig, std::size_t sensor, const Outcome& outcome, RuledOut ruled_out,
                      Findings& findings);
/// The part of that which needs no rig.
void warn_of_outcome(const std::string& reference, const Outcome& outcome, const std::optional<Pose>& guess,
                     double metre, RuledOut ruled_out, Findings& findings);

/// The online estimates, with all of those.
Result result_of(const Rig& rig, Spelling spell);

}  // namespace fastcal

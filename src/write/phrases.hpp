#pragma once

// Results in plain words. The phrases hold no user text, so they need no escaping.

#include <string>
#include <vector>

#include "model/status.hpp"

namespace fastcal::io {

/// One sentence.
const char* verdict_phrase(Status status);

struct HeldPhrase {
  std::string what;    ///< Such as "position along y", in the reference's axes.
  std::string remedy;  ///< The motion that would reveal it, such as "turn the rig".
  bool is_position = false;
};

/// Describes the space that the orthonormal directions span, whichever basis they are.
std::vector<HeldPhrase> held_phrases(const std::vector<Vector6>& held, SensorKind kind = SensorKind::pose);

/// No fit of its motion stands behind it.
inline bool is_placed_by_surfaces(const Estimate& estimate) {
  return estimate.agreement == 0.0 && estimate.residual_deg == 0.0 && estimate.residual_m == 0.0;
}

}  // namespace fastcal::io

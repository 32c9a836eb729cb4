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
};

/// Describes the space that the orthonormal directions span, whichever basis they are.
std::vector<HeldPhrase> held_phrases(const std::vector<Vector6>& held, SensorKind kind = SensorKind::pose);

}  // namespace fastcal::io

#pragma once

#include <vector>

#include "model/observation.hpp"

namespace fastcal::io {

struct Period {
  Stamp begin_ns;
  Stamp end_ns;
};

/// The parts of a recording that show the most of a mount, going by one sensor's poses, in order. They are a fifth of
/// it, but all of a short one.
std::vector<Period> informative_periods(const std::vector<Observation>& poses);

}  // namespace fastcal::io

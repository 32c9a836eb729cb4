#pragma once

// Which of a long recording's pictures are worth unpacking.

#include <vector>

#include "io/spool.hpp"
#include "model/observation.hpp"

namespace fastcal::io {

struct Interval {
  Stamp begin_ns;
  Stamp end_ns;
};

/// The paper's selection, by the poses of another sensor on the rig: the windows of least entropy, and the last that
/// move, since the answer is to hold at the end. With an empty `guide` they are spread evenly. Of a short recording,
/// all is taken.
std::vector<Interval> stretches_to_follow(const Interval& recorded, const Spool<Observation>& guide);

}  // namespace fastcal::io

#pragma once

#include <cstddef>
#include <vector>

#include "job/inputs.hpp"
#include "read/tidy.hpp"

namespace fastcal::job {

struct HeldSamples {
  std::vector<io::RawObservation> samples;
  SensorKind kind = SensorKind::pose;
};

/// Adds samples in memory to `opened` as input number `index`, tidied as a file's are. They must outlive `opened`.
void insert_held_poses(io::OpenInputs& opened, std::size_t index, const io::InputSpec& spec, const HeldSamples& held);

}  // namespace fastcal::job

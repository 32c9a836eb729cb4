#pragma once

#include <cstddef>
#include <vector>

#include "io/tidy.hpp"

namespace fastcal::job {

/// Adds poses in memory to `opened` as input number `index`, tidied as a file's are. They must outlive `opened`.
void insert_held_poses(io::OpenInputs& opened, std::size_t index, const io::InputSpec& spec,
                       const std::vector<io::RawPose>& poses);

}  // namespace fastcal::job

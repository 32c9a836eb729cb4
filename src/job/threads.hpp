#pragma once

// The work that a job gives to other cores. None of it changes a result.

#include <cstddef>
#include <functional>

#include "io/inputs.hpp"

namespace fastcal::job {

/// The cores that this process may run on.
std::size_t available_cores();

/// From now on, long files among `opened` are read ahead by up to `threads` threads. Their reports are brought up to
/// date as samples are taken, so that only the caller's thread touches those.
void read_ahead(io::OpenInputs& opened, std::size_t threads);

/// Calls `work` for each index below `count`, on up to `threads` threads. Throws what the lowest failing index threw.
void run_side_by_side(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& work);

}  // namespace fastcal::job

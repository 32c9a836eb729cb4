#pragma once

#include <string>

#include "fastcal/error.hpp"
#include "read/bag/bag.hpp"

namespace fastcal::io {

/// Lists the bag's pose streams, with a command to copy.
Error no_topic_given(const std::string& path, const BagProgress& progress);

}  // namespace fastcal::io

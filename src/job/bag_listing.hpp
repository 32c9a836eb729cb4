#pragma once

#include <string>

#include "fastcal/error.hpp"
#include "job/recording.hpp"

namespace fastcal::io {

/// Lists the bag's pose streams, with a command to copy.
Error no_topic_given(const std::string& path, const BagReading& reading);

}  // namespace fastcal::io

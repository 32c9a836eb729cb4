#pragma once

// How the poses of a bag join the path that all inputs take.

#include <memory>
#include <string>

#include "read/bag/bag.hpp"
#include "read/tidy.hpp"

namespace fastcal::io {

/// Moves a stream's poses into a source, and describes the stream in `report`.
RawInput take_stream(BagStream& stream, const std::string& bag_format, InputReport& report);

}  // namespace fastcal::io

#pragma once

// Inputs that lie inside a bag: how they are written, and how their poses join the common path.

#include <memory>
#include <optional>
#include <string>

#include "fastcal/error.hpp"
#include "io/bag/bag.hpp"
#include "io/tidy.hpp"

namespace fastcal::io {

struct Location {
  std::string path;
  std::optional<BagSelection> selection;
};

/// Splits PATH, BAG:/topic or BAG:/tf:PARENT.CHILD, going by which part exists, so that a path may hold colons.
/// Anything else is taken as a path.
Location locate(const std::string& location);

/// True when the file or bag that `location` refers to exists.
bool exists(const std::string& location);

/// The inverse of `locate`.
std::string to_location(const std::string& path, const BagSelection& selection);

/// Moves a stream's poses into a source, and describes the stream in `report`.
std::unique_ptr<RawSource> take_stream(BagStream& stream, const std::string& bag_format, InputReport& report);

/// Lists the bag's pose streams, with a command to copy.
Error no_topic_given(const std::string& path, const BagProgress& progress);

}  // namespace fastcal::io

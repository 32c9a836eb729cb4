#pragma once

// How the place of an input is written: a path, or a topic or TF chain in a bag.

#include <optional>
#include <string>

#include "read/bag/bag.hpp"

namespace fastcal::io {

struct Location {
  std::string path;
  std::optional<BagSelection> selection;
  std::string series{};  ///< Of a file that holds several sensors' poses.
};

/// Splits PATH, FILE:SERIES, BAG:/topic or BAG:/tf:PARENT.CHILD, going by which part exists, so that a path may hold
/// colons. Anything else is taken as a path.
Location locate(const std::string& location);

/// True when the file or bag that `location` refers to exists.
bool exists(const std::string& location);

/// The inverse of `locate`.
std::string to_location(const std::string& path, const BagSelection& selection);

}  // namespace fastcal::io

#pragma once

#include "streams/recording/prefix.hpp"

namespace fastcal {

/// Sensors fill in what they do not measure with the identity or with zeros. This gives such inputs their true kind,
/// and returns a warning for each.
std::vector<std::string> find_missing_parts(std::vector<Prefix>& prefixes);

}  // namespace fastcal

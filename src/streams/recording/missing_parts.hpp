#pragma once

#include "model/findings.hpp"
#include "streams/recording/prefix.hpp"

namespace fastcal {

/// Sensors fill in what they do not measure with the identity or with zeros. This gives such inputs their true kind,
/// and returns a warning for each.
Findings find_missing_parts(std::vector<Prefix>& prefixes);

}  // namespace fastcal

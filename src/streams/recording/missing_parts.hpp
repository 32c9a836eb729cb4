#pragma once

#include "model/findings.hpp"
#include "streams/recording/prefix.hpp"

namespace fastcal {

/// Sensors fill in what they do not measure with the identity or with zeros. This gives such inputs their true kind,
/// and returns a warning for each, and for headings that may not be what they seem.
Findings find_missing_parts(std::vector<Prefix>& prefixes);

/// Takes poses for positions alone, and says why.
void keep_positions(Prefix& prefix, const std::string& reason, Findings& findings);

}  // namespace fastcal

#pragma once

// What `fastcal compare` prints.

#include "rig/comparison.hpp"
#include "write/verdicts.hpp"

namespace fastcal::io {

Verdict verdict_of(const std::vector<Comparison>& sensors);
std::string to_text(const std::vector<Comparison>& sensors, const Tolerance& tolerance);
std::string to_json(const std::string& reference, const std::vector<Comparison>& sensors, const Tolerance& tolerance);

}  // namespace fastcal::io

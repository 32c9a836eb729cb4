#pragma once

#include "batch/history.hpp"

namespace fastcal {

/// An estimate, and the assessment that it came from.
struct Refined {
  Estimate estimate;
  Assessment assessment;
};

/// Fits all that was recorded since the last change, starting from the driver's estimate. The cost is linear in the
/// data. It returns the online estimate when there is too little to fit, or when that is the better answer for the end.
Refined refine(const Driver& driver, const History& history, std::vector<std::string>& warnings);

}  // namespace fastcal

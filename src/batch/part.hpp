#pragma once

#include "online/driver.hpp"

namespace fastcal {

/// The fit to one part of a recording.
struct FittedPart {
  Fit fit;
  Estimate estimate;
  Systematic systematic;
  Creep creep;
  Index rows;
  double seconds;  ///< In motion.
  Index runs;      ///< Up to its end.
};

/// Takes what a driver has recorded, with copies of all that fitting it needs: the driver may go on meanwhile. The
/// function fits it, from the driver's estimate as it was, and gives nothing when there is too little.
std::function<std::optional<FittedPart>()> take_part(Driver& driver, Course course);

}  // namespace fastcal

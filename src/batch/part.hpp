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

/// What a driver has recorded, with copies of all that fitting it needs: the driver may go on meanwhile.
class RecordedPart {
 public:
  RecordedPart(Driver& driver, Course course);

  /// Starts from the driver's estimate as it was. Empty when there is too little to fit.
  [[nodiscard]] std::optional<FittedPart> fit() const;

 private:
  Measurements::Recording recording_;
  Course course_;
  std::shared_ptr<const Options> options_;
  Problem problem_;
  Parameters initial_;
  Index runs_;
};

}  // namespace fastcal

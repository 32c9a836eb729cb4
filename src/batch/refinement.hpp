#pragma once

#include "batch/history.hpp"

namespace fastcal {

/// Fits all that was recorded since the last change, starting from the driver's estimate. A long recording is fitted a
/// part at a time, and only the normal equations of each are kept: the cost is linear, and the memory nearly flat.
class Refinement {
 public:
  /// At the start of the recording. `driver` must outlive it.
  explicit Refinement(Driver& driver) : driver_(driver), history_(driver) { driver.set_listener(&history_); }
  Refinement(const Refinement&) = delete;  // The driver points at its history.
  Refinement& operator=(const Refinement&) = delete;

  /// Fits what is recorded at present, which may then be released.
  void add_part();
  /// The online outcome when there is too little to fit, or when that is the better answer for the end.
  Outcome finish(std::vector<std::string>& warnings);

 private:
  struct Part {
    Fit fit;
    Estimate estimate;
    Systematic systematic;
    Creep creep;
    Index rows;
    double seconds;  ///< In motion.
    Index runs;      ///< Up to its end.
  };
  void forget_before_change();
  /// The parts together, as if they were one.
  [[nodiscard]] Part combined(const Course& course) const;

  Driver& driver_;
  History history_;
  std::vector<Part> parts_;
  Index changes_ = 0;  ///< Before the first of the parts.
};

}  // namespace fastcal

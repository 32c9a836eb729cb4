#pragma once

#include "batch/history.hpp"
#include "batch/part.hpp"
#include "batch/workers.hpp"

namespace fastcal {

/// Fits all that was recorded since the last change, starting from the driver's estimate. A long recording is fitted a
/// part at a time, and only the normal equations of each are kept: the cost is linear, and the memory nearly flat.
class Refinement {
 public:
  /// At the start of the recording. `driver` must outlive it.
  explicit Refinement(Driver& driver) : driver_(driver), history_(driver) { driver.set_listener(&history_); }
  Refinement(const Refinement&) = delete;  // The driver points at its history.
  Refinement& operator=(const Refinement&) = delete;

  /// Takes what is recorded at present, and has `workers` fit it.
  void add_part(Workers& workers);
  /// Once the workers are done. The online outcome when there is too little to fit, or when that is the better answer
  /// for the end.
  Outcome finish(Findings& findings);

 private:
  void forget_before_change();
  [[nodiscard]] std::vector<FittedPart> useful_parts() const;
  /// The parts together, as if they were one.
  [[nodiscard]] FittedPart combined(const std::vector<FittedPart>& parts, const Course& course) const;

  Driver& driver_;
  History history_;
  std::vector<std::shared_ptr<std::optional<FittedPart>>> started_;  ///< Each is filled in by its worker.
  Index changes_ = 0;                                                ///< Before the first of the parts.
};

}  // namespace fastcal

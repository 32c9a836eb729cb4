#pragma once

#include <array>
#include <optional>

#include "estimation/evidence.hpp"

namespace fastcal {

/// The cheap first stage of change detection: do the newest windows, taken together, pull away from the estimate?
class ChangeAlarm {
 public:
  static constexpr Index kWindows = 32;

  /// `fresh` is the evidence of the rows from `begin` on, about the estimate that held before they were seen.
  void add(const Evidence& fresh, Index begin);
  /// The row from which the pull is strongest, if it is significant and large enough to be a change.
  /// After a leap in the odometry, a faint pull is enough: a straight shows little of a knock about the heading.
  [[nodiscard]] std::optional<Index> onset(const Problem& problem, bool after_leap) const;
  void clear() { count_ = 0; }
  void visit(Archive& archive);

 private:
  struct Window {
    Matrix8 information = Matrix8::Zero();
    Vector8 gradient = Vector8::Zero();
    Index begin = 0;
  };
  std::array<Window, kWindows> windows_;
  Index count_ = 0;
};

}  // namespace fastcal

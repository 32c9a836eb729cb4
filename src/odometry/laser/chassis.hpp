#pragma once

#include "raw/sweep.hpp"

namespace fastcal::io {

/// Finds the beams that hit the robot itself: near ones whose range stays as it is while the rest of the view changes.
/// Such a beam is dropped only at that range, so a wall that was taken for the chassis is back once the robot moves.
class ChassisSurvey {
 public:
  /// True when the scan was a new view, so that `ranges` may have changed.
  bool take(const LaserScan& scan);
  /// Enough views have been seen to go by.
  [[nodiscard]] bool is_ready() const;
  /// As in LaserModel.
  [[nodiscard]] std::vector<float> ranges() const;

 private:
  /// A majority vote, in constant memory, on the range in one direction.
  struct Vote {
    float range = NAN;
    int lead = 0;  ///< Of the votes for that range over those against.
    int count = 0;
  };

  std::vector<Vote> votes_{LaserModel::kDirections};
  std::vector<float> last_view_;
  int views_ = 0;
};

}  // namespace fastcal::io

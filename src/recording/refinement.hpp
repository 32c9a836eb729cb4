#pragma once

#include <optional>
#include <string>
#include <vector>

#include "recording/log.hpp"
#include "tracker.hpp"

namespace fastcal {

// A short recording can afford finer keyframes, which average out jitter, and motions that overlap more.
inline constexpr double kRefinedSpacing = 0.25;
inline constexpr Index kRefinedOverlap = 8;
inline constexpr int kRefinedLevels = 7;  // Spans up to 64 keyframes.

/// What the online pass over a recording learned about one sensor's past.
class OnlineHistory {
 public:
  /// Notes an update made while the reference was in its `log`-th log.
  void add(const Tracker& tracker, std::size_t log);

  struct Point {
    double time = 0.0;
    Correction correction;
  };
  /// Where the data since the last change begins.
  std::size_t first_log = 0;
  double first_time = -HUGE_VAL;
  /// The clock offset and scale as they were followed since then, in the newest log.
  std::vector<Point> followed;
  Index changes_seen = 0;

 private:
  std::size_t followed_log_ = 0;
};

/// Fits all the data since the last change, starting from the tracker's estimate. The cost is linear in the data.
/// Empty when there is too little to fit, or when the online estimate is the better answer for the end.
std::optional<Estimate> refine(const Logs& reference, const Logs& sensor, const Tracker& tracker,
                               const OnlineHistory& history, std::vector<std::string>& warnings);

}  // namespace fastcal

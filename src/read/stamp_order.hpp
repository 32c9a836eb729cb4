#pragma once

// The two steps that make stamps rise. Both work on a buffer that grows at its end and is used up from its start.

#include <cstddef>
#include <vector>

#include "read/sample_source.hpp"

namespace fastcal::io {

/// How often something happened, and where it first did.
struct Incidents {
  std::size_t count = 0;
  std::size_t first_place = 0;

  void add(std::size_t place, std::size_t times = 1) {
    if (count == 0) first_place = place;
    count += times;
  }
};

/// Moves late poses to their place, drops lone wild stamps, and marks where a new log starts.
class StampSorter {
 public:
  /// Returns how many poses at the start of the buffer are in their final order.
  std::size_t sort(std::vector<RawObservation>& poses, bool ended);
  /// That many poses were taken from the start of the buffer.
  void forget(std::size_t count) { done_ -= count; }

  Incidents sorted;
  Incidents strays;
  Incidents jumps;

 private:
  void drop_unset_stamps(std::vector<RawObservation>& poses);
  void place_late_pose(std::vector<RawObservation>& poses);

  std::size_t done_ = 0;
};

/// Drops the repeats of a stamp or, where stamps are shared as a rule, spreads the poses evenly.
class StampSpacer {
 public:
  /// Appends to `out` what can be settled of the first `count` poses, and returns how many of them that used up.
  std::size_t release(const std::vector<RawObservation>& poses, std::size_t count, bool ended,
                      std::vector<Observation>& out);

  Incidents repeated;
  Incidents spread;
  bool whole_seconds = true;

 private:
  /// Neighbouring poses with one stamp, or nearly.
  struct Run {
    const RawObservation* first = nullptr;
    Stamp size = 0;

    [[nodiscard]] const RawObservation& last() const { return first[size - 1]; }
    [[nodiscard]] bool is_burst() const { return last().stamp_ns != first->stamp_ns; }
    [[nodiscard]] bool is_crowded() const;
  };

  void release_run(const Run& run, const Run& next, std::vector<Observation>& out);
  void emit(const RawObservation& pose, Stamp stamp_ns, std::vector<Observation>& out);

  Stamp newest_ns_ = 0;
  bool started_ = false;
  bool in_gap_ = false;
  Stamp step_ns_ = 0;  ///< At which the previous run was spread; 0 if it was not.
};

}  // namespace fastcal::io

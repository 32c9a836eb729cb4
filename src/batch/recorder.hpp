#pragma once

#include <deque>

#include "batch/refinement.hpp"
#include "batch/replay.hpp"
#include "online/rig.hpp"

namespace fastcal {

/// Has a rig keep what its refinements need, and hands that to them a bounded part at a time.
class RigRecorder {
 public:
  /// Before the first sample. `rig` must outlive it.
  RigRecorder(Rig& rig, ForEach for_each);

  /// To be called at least every `kSamplesBetweenLooks`.
  void look();
  static constexpr std::size_t kSamplesBetweenLooks = 4096;

  /// After the last sample, and before `refine`.
  void close();
  Outcome refine(std::size_t sensor, std::vector<std::string>& warnings);

 private:
  /// Each of these sensors refines what is recorded. That only reads the rig, so they may do so side by side.
  void add_parts(const std::vector<std::size_t>& sensors);

  Rig& rig_;
  ForEach for_each_;
  std::deque<Refinement> refinements_;
  std::vector<std::size_t> stream_readers_;  ///< The sensors whose measurements are made from the streams' recordings.
};

}  // namespace fastcal

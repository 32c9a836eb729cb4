#pragma once

#include <deque>

#include "batch/refinement.hpp"
#include "model/input.hpp"
#include "online/rig.hpp"

namespace fastcal {

/// Has a rig keep what its refinements need, and hands that to them a bounded part at a time.
class RigRecorder {
 public:
  /// Before the first sample. The arguments must outlive it.
  RigRecorder(Rig& rig, Workers& workers);

  /// To be called at least every `kSamplesBetweenLooks`.
  void look();

  /// After the last sample, and before `refine`.
  void close();
  Outcome refine(std::size_t sensor, Findings& findings);

 private:
  Rig& rig_;
  Workers& workers_;
  std::deque<Refinement> refinements_;
  std::vector<std::size_t> stream_readers_;  ///< The sensors whose measurements are made from the streams' recordings.
};

}  // namespace fastcal

#pragma once

#include "measurements/kind.hpp"
#include "measurements/pose/keyframer.hpp"
#include "measurements/pose/lag_search.hpp"
#include "measurements/pose/pose_gate.hpp"

namespace fastcal {

/// Keyframe spacing for a reference that has `metre` units to the metre.
inline KeyframeSpacing spacing_of(const Options& options, double metre) {
  return {options.keyframe_translation_m * metre, options.keyframe_rotation_rad, options.keep_evidence};
}

/// Two live streams in, keyframes out. It buffers whichever stream is ahead, and watches the clocks.
class Pairing {
 public:
  explicit Pairing(const Options& options);

  void push(Side side, const PoseGate::Released& samples);
  /// False when more samples are needed. With `search_lag`, also gathers evidence on the clock offset.
  bool next(Keyframe& keyframe, bool search_lag);

  /// A far better clock offset than the present one, if the search has found one.
  [[nodiscard]] std::optional<double> lag() const {
    if (!searching_) return std::nullopt;
    const std::optional<double> near = near_search_.better_than(offset_);
    return near ? near : far_search_.better_than(offset_);
  }
  /// Motions may span a small correction, but not a step.
  void set_offset(double offset, bool is_step);
  void expect_scale(double scale) { keyframer_.expect_scale(scale); }
  void set_spacing(const KeyframeSpacing& spacing) { keyframer_.set_spacing(spacing); }

  [[nodiscard]] const Keyframer& keyframer() const { return keyframer_; }
  void visit_counts(Archive& archive) { keyframer_.visit_counts(archive); }
  void visit_buffers(Archive& archive);

 private:
  Track reference_;
  Track sensor_;
  Keyframer keyframer_;
  LagSearch near_search_{LagSearch::kFineStep};
  LagSearch far_search_{LagSearch::kCoarseStep};
  bool searching_ = false;
  double offset_ = 0.0;
};

}  // namespace fastcal

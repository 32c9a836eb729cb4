#pragma once

#include "fastcal/options.hpp"
#include "motion/keyframer.hpp"
#include "motion/lag_search.hpp"
#include "motion/pose_gate.hpp"

namespace fastcal {

enum class Side { reference, sensor };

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
    return searching_ ? lag_search_.better_than(offset_) : std::nullopt;
  }
  /// A small correction, which motions may span.
  void refine_offset(double offset);
  /// A step, which they may not.
  void step_offset(double offset);
  void expect_scale(double scale) { keyframer_.expect_scale(scale); }
  void set_spacing(const KeyframeSpacing& spacing) { keyframer_.set_spacing(spacing); }

  [[nodiscard]] double offset() const { return offset_; }
  [[nodiscard]] const Keyframer& keyframer() const { return keyframer_; }
  void visit(Archive& archive);

 private:
  Track reference_;
  Track sensor_;
  Keyframer keyframer_;
  LagSearch lag_search_;
  bool searching_ = false;
  double offset_ = 0.0;
};

}  // namespace fastcal

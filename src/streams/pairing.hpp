#pragma once

#include "fastcal/options.hpp"
#include "fastcal/result.hpp"
#include "model/findings.hpp"
#include "streams/keyframer.hpp"
#include "streams/lag_search.hpp"
#include "streams/pose_gate.hpp"
#include "streams/stream.hpp"

namespace fastcal {

/// Keyframe spacing for a reference that has `metre` units to the metre.
inline KeyframeSpacing spacing_of(const Options& options, double metre) {
  constexpr double kShortestInterval = 0.042;  // A fast car would fill the recent rows too soon to prove a change in.
  return {options.keyframe_translation_m * metre, options.keyframe_rotation_rad, options.keep_evidence,
          options.keep_evidence ? kShortestInterval : 0.0};
}

/// Two live streams in, keyframes out. It buffers whichever stream is ahead, and watches the clocks.
class Pairing {
 public:
  explicit Pairing(const Options& options, LagSearch::Speed speed = LagSearch::Speed::turning);

  void push(Side side, const PoseGate::Released& samples);
  void push(Side side, const Track& samples);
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

  /// Appends what went wrong, each as a clause about the sensor. Up to `few` frozen keyframes are not worth a word.
  void warn(const std::string& reference, Status status, bool sensor_heard, Index few, const FindingsAbout& tell) const;

  [[nodiscard]] const Keyframer& keyframer() const { return keyframer_; }
  [[nodiscard]] const Track& track(Side side) const { return side == Side::reference ? reference_ : sensor_; }
  void visit_counts(Archive& archive) { keyframer_.visit_counts(archive); }
  void visit_buffers(Archive& archive);

 private:
  Track reference_;
  Track sensor_;
  Keyframer keyframer_;
  LagSearch near_search_;
  LagSearch far_search_;
  bool searching_ = false;
  double offset_ = 0.0;
};

}  // namespace fastcal

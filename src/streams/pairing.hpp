#pragma once

#include "fastcal/options.hpp"
#include "fastcal/result.hpp"
#include "model/findings.hpp"
#include "streams/keyframer.hpp"
#include "streams/lag_search.hpp"

#include "streams/stream.hpp"

namespace fastcal {

/// After a silence this long a sensor was off. Recorders that are stopped by hand end closer together.
inline constexpr double kSwitchedOffSeconds = 30.0;

/// Keyframe spacing for a reference that has `metre` units to the metre.
inline KeyframeSpacing spacing_of(const Options& options, double metre) {
  constexpr double kShortestInterval = 0.042;  // A fast car would fill the recent rows too soon to prove a change in.
  return {options.keyframe_translation_m * metre, options.keyframe_rotation_rad, options.keep_evidence,
          options.keep_evidence ? kShortestInterval : 0.0};
}

/// Two live streams in, keyframes out. It buffers whichever stream is ahead, and watches the clocks.
/// A keyframe's `reference` is the `body`, which may be the rig's sensor. Sides and offsets here are the rig's.
class Pairing {
 public:
  /// The streams must outlive it.
  Pairing(const Stream& reference, const Stream& sensor, const Options& options, Side body, Speed speed);

  /// Takes what that side's stream has just released.
  void receive(Side side) { push(side, stream(side).released()); }
  /// Takes the samples that wait in `earlier`, when the other side's first sample has shown it to be of another kind.
  void take_over(Side side, const Pairing& earlier);
  /// False when more samples are needed. With `search_lag`, also gathers evidence on the clock offset.
  bool next(Keyframe& keyframe, bool search_lag);

  /// A far better clock offset than the present one, if the search has found one.
  [[nodiscard]] std::optional<double> other_offset() const;
  /// The clock offset that samples are being paired under.
  [[nodiscard]] Stamp offset_ns() const { return sign() * keyframer_.offset_ns(); }
  /// Motions may span a small correction, but not a step.
  void set_offset(double offset, bool is_step);
  void expect_scale(double scale) { keyframer_.expect_scale(scale); }
  void set_spacing(const KeyframeSpacing& spacing) { keyframer_.set_spacing(spacing); }

  /// Tells what went wrong. Up to `few` frozen keyframes are not worth a word.
  void warn(const std::string& reference, Status status, Index few, const FindingsAbout& tell) const;

  [[nodiscard]] const Keyframer& keyframer() const { return keyframer_; }
  [[nodiscard]] const Stream& stream(Side side) const { return side == Side::reference ? reference_ : sensor_; }
  /// Of the side that is not the body.
  [[nodiscard]] const Track& other_track() const { return other_; }
  void visit_counts(Archive& archive) { keyframer_.visit_counts(archive); }
  void visit_buffers(Archive& archive);

 private:
  void push(Side side, const PoseGate::Released& samples);
  [[nodiscard]] int sign() const { return body_side_ == Side::reference ? 1 : -1; }

  const Stream& reference_;
  const Stream& sensor_;
  Side body_side_;
  Track body_;
  Track other_;
  Keyframer keyframer_;
  LagSearch near_search_;
  LagSearch far_search_;
  bool searching_ = false;
  double offset_ = 0.0;  ///< From the other's clock to the body's.
};

}  // namespace fastcal

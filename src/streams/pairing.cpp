#include "streams/pairing.hpp"

#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr Index kDropEvery = 16;
constexpr Index kSamplesKept = 3;  // Behind the cursor, however old: interpolation needs them.

/// Enough for the far search at any rate.
std::size_t track_capacity(const Options& options) {
  const double seconds = options.max_delay_s + to_seconds(LagSearch(LagSearch::kCoarseStep).history_ns());
  return static_cast<std::size_t>(seconds / to_seconds(PoseGate::kMinInterval));
}

void drop_old(Track& track, Index cursor, Stamp history_ns) {
  if (cursor <= track.begin() || cursor > track.end()) return;
  const Stamp oldest = shift(track[cursor - 1].stamp_ns, -history_ns);
  track.drop_before(std::min(track.after(oldest, track.begin()) - 1, cursor - kSamplesKept));
}

}  // namespace

Pairing::Pairing(const Stream& reference, const Stream& sensor, const Options& options, Side body, Speed speed)
    : reference_(reference),
      sensor_(sensor),
      body_side_(body),
      body_(track_capacity(options)),
      other_(track_capacity(options)),
      near_search_(LagSearch::kFineStep, speed),
      far_search_(LagSearch::kCoarseStep, speed) {
  keyframer_.set_spacing(spacing_of(options, 1.0));
}

void Pairing::push(Side side, const PoseGate::Released& samples) {
  Track& track = side == body_side_ ? body_ : other_;
  if (samples.new_log) {
    track.drop_before(track.end());
    keyframer_.rewind();
    searching_ = false;
  }
  for (const Sample& sample : samples) track.push(sample);
}

void Pairing::take_over(Side side, const Pairing& earlier) {
  const Track& samples = side == earlier.body_side_ ? earlier.body_ : earlier.other_;
  for (Index index = samples.begin(); index < samples.end(); ++index) push(side, {&samples[index], 1, false});
}

bool Pairing::next(Keyframe& keyframe, bool search_lag) {
  if (search_lag && !searching_) {
    near_search_.restart(offset_);
    far_search_.restart(offset_);
  }
  searching_ = search_lag;
  while (true) {
    const Keyframer::Step step = keyframer_.step(body_, other_, keyframe);
    if (step == Keyframer::Step::waiting) return false;
    if (searching_) {
      for (LagSearch* search : {&near_search_, &far_search_}) search->advance(body_, other_, keyframer_.stamp_ns());
    }
    if (keyframer_.paired() % kDropEvery == 0) {
      const Stamp history_ns = (searching_ ? far_search_ : near_search_).history_ns();
      drop_old(body_, keyframer_.reference_cursor(), history_ns);
      drop_old(other_, keyframer_.sensor_cursor(), history_ns);
    }
    if (step == Keyframer::Step::keyframe) return true;
  }
}

std::optional<double> Pairing::other_offset() const {
  if (!searching_) return std::nullopt;
  std::optional<double> lag = near_search_.better_than(offset_);
  if (!lag) lag = far_search_.better_than(offset_);
  return lag ? std::optional(sign() * *lag) : std::nullopt;
}

void Pairing::set_offset(double offset, bool is_step) {
  offset_ = sign() * offset;
  keyframer_.set_offset(offset_);
  if (!is_step) return;
  keyframer_.cut();
  searching_ = false;  // What it compared before the step would mislead.
}

void Pairing::warn(const std::string& reference, Status status, Index few, const FindingsAbout& tell) const {
  if (keyframer_.frozen() > few) {
    tell(Code::frozen_poses, "its pose stood frozen at " + counted(keyframer_.frozen(), "keyframe", "keyframes") +
                                 " while " + reference + " moved; those were left out");
  }
  if (status == Status::inconsistent) return;
  if (status != Status::insufficient_motion) {
    if (body_.empty() || other_.empty()) return;
    const auto last = [](const Track& track) { return to_seconds(track[track.end() - 1].stamp_ns); };
    const double unseen = std::abs(last(body_) - last(other_) - offset_);
    if (unseen > kSwitchedOffSeconds) {
      tell(Code::ends_apart, "its samples and " + reference + "'s end " + rounded(std::round(unseen), 9) +
                                 " s apart. The result holds up to the earlier end, and nothing after that was judged");
    }
  } else if (keyframer_.paired() > 0) {
    tell(Code::too_little_motion,
         "it did not move enough together with " + reference + " to show any direction through their noise");
  } else if (sensor_.counts().poses == 0) {
    tell(Code::no_samples, "no poses arrived");
  } else {
    tell(Code::stamps_never_overlap,
         "its stamps never overlapped those of " + reference +
             " within the allowed delay. If the clocks differ by several seconds, give the time offset");
  }
}

void Pairing::visit_buffers(Archive& archive) {
  body_.visit(archive);
  other_.visit(archive);
  keyframer_.visit_buffers(archive);
  near_search_.visit(archive);
  far_search_.visit(archive);
  archive(searching_, offset_);
}

}  // namespace fastcal

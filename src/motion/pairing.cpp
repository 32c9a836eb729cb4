#include "motion/pairing.hpp"

namespace fastcal {
namespace {

constexpr double kMaxRateHz = 500.0;  // The gate thins faster streams.
constexpr Index kDropEvery = 16;
constexpr Index kSamplesKept = 3;  // Behind the cursor, however old: interpolation needs them.

std::size_t track_capacity(const Options& options) {
  return static_cast<std::size_t>((options.max_delay_s + LagSearch::kHistorySeconds) * kMaxRateHz);
}

void drop_old(Track& track, Index cursor) {
  if (cursor <= track.begin() || cursor > track.end()) return;
  const Stamp oldest = shift(track[cursor - 1].stamp_ns, -to_stamp(LagSearch::kHistorySeconds));
  track.drop_before(std::min(track.after(oldest, track.begin()) - 1, cursor - kSamplesKept));
}

}  // namespace

Pairing::Pairing(const Options& options) : reference_(track_capacity(options)), sensor_(track_capacity(options)) {
  keyframer_.set_spacing(spacing_of(options, 1.0));
}

void Pairing::push(Side side, const PoseGate::Released& samples) {
  Track& track = side == Side::reference ? reference_ : sensor_;
  if (samples.new_log) {
    track.drop_before(track.end());
    keyframer_.rewind();
    searching_ = false;
  }
  for (const Sample& sample : samples) track.push(sample);
}

bool Pairing::next(Keyframe& keyframe, bool search_lag) {
  if (search_lag && !searching_) lag_search_.restart(offset_);
  searching_ = search_lag;
  while (true) {
    const Keyframer::Step step = keyframer_.step(reference_, sensor_, keyframe);
    if (step == Keyframer::Step::waiting) return false;
    if (searching_) lag_search_.advance(reference_, sensor_, keyframer_.stamp_ns());
    if (keyframer_.paired() % kDropEvery == 0) {
      drop_old(reference_, keyframer_.reference_cursor());
      drop_old(sensor_, keyframer_.sensor_cursor());
    }
    if (step == Keyframer::Step::keyframe) return true;
  }
}

void Pairing::refine_offset(double offset) {
  offset_ = offset;
  keyframer_.set_offset(offset);
}

void Pairing::step_offset(double offset) {
  refine_offset(offset);
  keyframer_.cut();
}

void Pairing::visit(Archive& archive) {
  reference_.visit(archive);
  sensor_.visit(archive);
  keyframer_.visit(archive);
  lag_search_.visit(archive);
  archive(searching_, offset_);
}

}  // namespace fastcal

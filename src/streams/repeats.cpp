#include "streams/repeats.hpp"

#include <cstring>

namespace fastcal {
namespace {

/// Of the position and the size of w, which the quaternion's sign does not change.
std::uint64_t hash_of(const Coordinates& pose) {
  std::uint64_t hash = 0;
  for (const double value : {pose[0], pose[1], pose[2], std::abs(pose[6])}) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits ^ (hash >> 32U)) * 0x9e3779b97f4a7c15;
  }
  return hash;
}

}  // namespace

Repeats::Seen Repeats::add(const Sample& sample, bool new_log) {
  if (new_log) {
    next_mark_ns_ = repeat_until_ns_ = -kMaxStamp;
    since_mark_ = 0;
  }
  if (sample.stamp_ns >= next_mark_ns_) look_up(sample);
  if (sample.stamp_ns <= repeat_until_ns_) return repeat_;
  remember(sample);
  return Seen::never;
}

void Repeats::look_up(const Sample& sample) {
  next_mark_ns_ = kMaxStamp;
  for (Mark& mark : marks_) {
    if (mark.stamp_ns > sample.stamp_ns) next_mark_ns_ = std::min(next_mark_ns_, mark.stamp_ns);
    if (mark.stamp_ns != sample.stamp_ns || mark.hash != hash_of(sample.pose)) continue;
    repeat_ = mark.this_run ? Seen::in_this_run : Seen::in_an_earlier_run;
    repeat_until_ns_ = mark.until_ns;
    mark.this_run = true;
    since_mark_ = 0;
  }
}

void Repeats::remember(const Sample& sample) {
  // Every log may begin by standing at the origin, so only a sample in motion is a mark.
  const bool due = since_mark_ == 0 || since_mark_ >= stride_;
  const bool marks = due && !last_pose_.isZero(0.0) && sample.pose != last_pose_ && !sample.pose.head<6>().isZero(0.0);
  if (due) last_pose_ = sample.pose;
  if (!marks) {
    if (since_mark_ > 0) marks_.back().until_ns = sample.stamp_ns, ++since_mark_;
    return;
  }
  if (marks_.size() == kMaxMarks) {
    // Every other mark takes over its neighbour's samples. Where they do not join, the neighbour is forgotten.
    for (std::size_t i = 0; i < kMaxMarks / 2; ++i) {
      const Mark& next = marks_[2 * i + 1];
      const bool joins = i > 0 && marks_[2 * i - 1].follows_on;
      marks_[i] = marks_[2 * i];
      marks_[i].follows_on = marks_[i].follows_on && joins;
      if (next.follows_on) marks_[i].until_ns = next.until_ns;
    }
    marks_.resize(kMaxMarks / 2);
    stride_ = std::min(2 * stride_, Index{1} << 40);
  }
  marks_.push_back({sample.stamp_ns, sample.stamp_ns, hash_of(sample.pose), since_mark_ > 0});
  since_mark_ = 1;
}

void Repeats::begin_run() {
  for (Mark& mark : marks_) mark.this_run = false;
}

void Repeats::visit(Archive& archive) {
  auto count = static_cast<Index>(marks_.size());
  archive.within(count, 0, kMaxMarks);
  marks_.resize(static_cast<std::size_t>(count));
  for (Mark& mark : marks_) {
    archive.stamp(mark.stamp_ns);
    archive.stamp(mark.until_ns);
    archive.word(mark.hash);
    archive(mark.follows_on);
  }
  archive(stride_);
}

void Repeats::visit_buffers(Archive& archive) {
  archive(since_mark_, last_pose_);
  archive.require(since_mark_ == 0 || !marks_.empty());
  archive.stamp(next_mark_ns_);
  archive.stamp(repeat_until_ns_);
  if (archive.reading()) repeat_ = Seen::in_an_earlier_run;
}

}  // namespace fastcal

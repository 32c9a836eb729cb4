#include "streams/track.hpp"

#include <utility>

namespace fastcal {
namespace {

// Two missing samples may be bridged. A longer interval is a gap, and beside it a cubic would amplify noise.
constexpr double kMaxUnevenness = 3.5;

std::size_t next_power_of_two(std::size_t count) {
  std::size_t power = 1;
  while (power < count) power *= 2;
  return power;
}

}  // namespace

void Sample::visit(Archive& archive) {
  archive.stamp(stamp_ns);
  archive(pose, period, piece, stated_variance);
}

Track::Track(std::size_t capacity) {
  samples_.reserve(next_power_of_two(capacity));
  samples_.resize(1);
}

Track Track::unbounded(std::size_t expected) {
  Track track(expected);
  track.samples_.clear();
  track.mask_ = kUnbounded;
  return track;
}

void Track::widen() {
  const Index old_mask = std::exchange(mask_, 2 * mask_ + 1);
  samples_.resize(2 * samples_.size());
  for (Index index = begin_; index < end_; ++index) {
    if ((index & mask_) != (index & old_mask))
      samples_[static_cast<std::size_t>(index & mask_)] = samples_[static_cast<std::size_t>(index & old_mask)];
  }
}

double Track::speed(Speed kind, Stamp stamp_ns, Index& hint, Stamp reach_ns) const {
  const Stamp from = shift(stamp_ns, -reach_ns);
  const Stamp to = shift(stamp_ns, reach_ns);
  const Index first = hint = after(from, hint);
  const Index last = after(to, first);
  if (first == begin_ || last == end_ || (*this)[first - 1].piece != (*this)[last].piece) return -1.0;
  const Coordinates change = linear(to, last) - linear(from, first);
  return (kind == Speed::turning ? change.tail<4>().norm() : 0.5 * change.head<3>().norm()) / to_seconds(reach_ns);
}

bool Track::covers(Stamp stamp_ns, Index next) const {
  if (next == begin_) return false;
  const Sample& before = (*this)[next - 1];
  const Sample& later = (*this)[next];
  if (before.stamp_ns == stamp_ns) return true;
  return before.piece == later.piece && to_seconds(later.stamp_ns - before.stamp_ns) <= kMaxUnevenness * later.period;
}

Coordinates Track::linear(Stamp stamp_ns, Index next) const {
  const Sample& before = (*this)[next - 1];
  const Sample& later = (*this)[next];
  const double share =
      static_cast<double>(stamp_ns - before.stamp_ns) / static_cast<double>(later.stamp_ns - before.stamp_ns);
  return before.pose + share * (later.pose - before.pose);
}

Coordinates Track::smooth(Stamp stamp_ns, Index next) const {
  const Sample& b = (*this)[next - 1];
  if (b.stamp_ns == stamp_ns) return b.pose;
  if (next - 2 < begin_ || next + 1 >= end_) return linear(stamp_ns, next);
  const Sample& a = (*this)[next - 2];
  const Sample& c = (*this)[next];
  const Sample& d = (*this)[next + 1];

  // Lagrange's form, with time counted from b in units of the interval from b to c.
  const double unit = 1.0 / static_cast<double>(c.stamp_ns - b.stamp_ns);
  const double left = static_cast<double>(b.stamp_ns - a.stamp_ns) * unit;
  const double right = static_cast<double>(d.stamp_ns - c.stamp_ns) * unit;
  if (a.piece != d.piece || std::min(left, right) * kMaxUnevenness < 1.0 || std::max(left, right) > kMaxUnevenness) {
    return linear(stamp_ns, next);
  }
  const double x = static_cast<double>(stamp_ns - b.stamp_ns) * unit;
  const double width = left + 1.0 + right;
  const double common = x / (left * (left + 1.0) * width * (1.0 + right) * right);
  const double weight_a = -common * (x - 1.0) * (x - 1.0 - right) * (1.0 + right) * right;
  const double weight_c = -common * (x + left) * (x - 1.0 - right) * left * width * (1.0 + right);
  const double weight_d = common * (x + left) * (x - 1.0) * left * (left + 1.0);
  return b.pose + weight_a * (a.pose - b.pose) + weight_c * (c.pose - b.pose) + weight_d * (d.pose - b.pose);
}

void Track::visit(Archive& archive) {
  Index count = end_ - begin_;
  archive(begin_, count);
  const Index end = begin_ + count;
  if (archive.reading()) end_ = begin_;
  for (Index index = begin_; index < end; ++index) {
    Sample sample = (*this)[index];
    sample.visit(archive);
    if (!archive.reading()) continue;
    archive.require(empty() || sample.stamp_ns > (*this)[end_ - 1].stamp_ns);
    push(sample);
  }
}

}  // namespace fastcal

#include "selection/segment_queue.hpp"

namespace fastcal {
namespace {

constexpr double kGreedyMargin = 0.05;  // In nats: 5% less volume of uncertainty.
constexpr double kAgedEntropy = 3.0;    // What six directions lose when their information falls to 1/e.

void visit_candidate(Archive& archive, std::optional<Segment>& segment) {
  bool present = segment.has_value();
  Segment values = segment.value_or(Segment{});
  archive(present, values.end, values.entropy, values.born);
  if (archive.reading()) segment = present ? std::optional(values) : std::nullopt;
}

}  // namespace

SegmentQueue::SegmentQueue(const Options& options)
    : options_(&options), slots_(static_cast<std::size_t>(options.queue_size)) {}

bool SegmentQueue::has_room() const { return std::find(slots_.begin(), slots_.end(), std::nullopt) != slots_.end(); }

std::optional<SegmentQueue::Entry> SegmentQueue::offer(const Segment& window, double lifetime) {
  if (options_->admission == Admission::greedy) return admit(window, kGreedyMargin, lifetime);
  const bool rising = previous_ && window.entropy >= previous_->entropy;
  const std::optional<Segment> minimum = rising ? falling_ : std::nullopt;
  falling_ = rising ? std::nullopt : std::optional(window);
  previous_ = window;
  return minimum ? admit(*minimum, 0.0, lifetime) : std::nullopt;
}

std::optional<SegmentQueue::Entry> SegmentQueue::admit(const Segment& window, double margin, double lifetime) {
  if (window.entropy > options_->max_entropy) return std::nullopt;
  const double ageing = 1.0 / lifetime;
  const auto rank = [&](const std::optional<Segment>& slot) {
    return slot ? slot->entropy + kAgedEntropy * std::min((window.born - slot->born) * ageing, 1.0) : HUGE_VAL;
  };
  const auto worst =
      std::max_element(slots_.begin(), slots_.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  if (window.entropy + margin >= rank(*worst)) return std::nullopt;
  const Entry entry{window, static_cast<std::size_t>(worst - slots_.begin()), worst->has_value()};
  *worst = window;
  admitted_until_ = window.end;
  return entry;
}

void SegmentQueue::visit_buffers(Archive& archive, Index end) {
  for (std::optional<Segment>& slot : slots_) {
    if (slot) archive(slot->end);
  }
  visit_candidate(archive, falling_);
  visit_candidate(archive, previous_);
  archive(admitted_until_);
  archive.require(!falling_ || falling_->end <= end);
}

}  // namespace fastcal

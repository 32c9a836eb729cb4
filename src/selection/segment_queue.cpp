#include "selection/segment_queue.hpp"

namespace fastcal {
namespace {

constexpr double kGreedyMargin = 0.05;  // In nats: 5% less volume of uncertainty.

void visit_segment(Archive& archive, std::optional<Segment>& segment) {
  bool present = segment.has_value();
  Segment values = segment.value_or(Segment{});
  archive(present, values.end, values.entropy, values.born);
  if (archive.reading()) segment = present ? std::optional(values) : std::nullopt;
}

}  // namespace

SegmentQueue::SegmentQueue(const Options& options)
    : options_(&options), slots_(static_cast<std::size_t>(options.queue_size)) {}

std::optional<SegmentQueue::Entry> SegmentQueue::offer(const Segment& window) {
  const bool has_room = std::find(slots_.begin(), slots_.end(), std::nullopt) != slots_.end();
  // Algorithm 1 fills the queue with consecutive batches, and from then on lets windows overlap.
  const bool filling = has_room && !options_->keep_evidence;
  if ((filling || options_->keep_evidence) && window.end - options_->window_size < admitted_until_) return std::nullopt;
  if (filling) return admit(window, 0.0);
  if (options_->admission == Admission::greedy) return admit(window, kGreedyMargin);

  const bool rising = previous_ && window.entropy >= previous_->entropy;
  const std::optional<Segment> minimum = rising ? falling_ : std::nullopt;
  falling_ = rising ? std::nullopt : std::optional(window);
  previous_ = window;
  return minimum ? admit(*minimum, 0.0) : std::nullopt;
}

std::optional<SegmentQueue::Entry> SegmentQueue::admit(const Segment& segment, double margin) {
  if (segment.entropy > options_->max_entropy) return std::nullopt;
  const auto entropy_of = [](const std::optional<Segment>& slot) { return slot ? slot->entropy : HUGE_VAL; };
  const auto worst = std::max_element(slots_.begin(), slots_.end(),
                                      [&](const auto& a, const auto& b) { return entropy_of(a) < entropy_of(b); });
  if (segment.entropy + margin >= entropy_of(*worst)) return std::nullopt;
  // Segments leave by age all the time. Once half are left, a free slot is no reason to take a dull window.
  const auto taken = static_cast<std::size_t>(
      std::count_if(slots_.begin(), slots_.end(), [](const auto& slot) { return slot.has_value(); }));
  const auto is_worse = [&](const std::optional<Segment>& slot) { return slot && slot->entropy > segment.entropy; };
  if (options_->keep_evidence && 2 * taken >= slots_.size() && std::none_of(slots_.begin(), slots_.end(), is_worse))
    return std::nullopt;
  const Entry entry{segment, static_cast<std::size_t>(worst - slots_.begin()), worst->has_value()};
  *worst = segment;
  admitted_until_ = segment.end;
  if (options_->keep_evidence) forget_candidates();
  return entry;
}

void SegmentQueue::visit(Archive& archive) {
  for (std::optional<Segment>& slot : slots_) visit_segment(archive, slot);
  visit_segment(archive, falling_);
  visit_segment(archive, previous_);
  archive(admitted_until_);
}

}  // namespace fastcal

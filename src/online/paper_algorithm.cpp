#include "online/paper_algorithm.hpp"

namespace fastcal {

Driver::Event PaperAlgorithm::advance() {
  while (measurements_->next_row(false)) {
    clock_ = recent_.time(recent_.end() - 1);
    const std::optional<Segment> window = roll_window();
    const std::optional<SegmentQueue::Entry> admitted = window ? select(*window) : std::nullopt;
    record(admitted);
    const bool swapped = admitted && admitted->swapped;
    if (swapped) solve_queue();
    segments_.remove_if(
        [&](const Segment& segment) { return has_decayed(clock_ - segment.born, options_.time_decay); });
    if (swapped) return Event::updated;
  }
  return Event::waiting;
}

/// The queue fills with consecutive batches. From then on any window may replace the worst segment.
std::optional<SegmentQueue::Entry> PaperAlgorithm::select(const Segment& window) {
  SegmentQueue& queue = segments_.queue();
  if (!queue.has_room()) return queue.offer(window);
  return window.end - options_.window_size >= queue.admitted_until() ? queue.admit(window) : std::nullopt;
}

void PaperAlgorithm::solve_queue() {
  Residuals& queued = measurements_->kept();
  const Fit result = fit(queued, {0, queued.end()}, problem_, parameters_, {options_.robust});
  parameters_ = result.parameters;
  agreement_ = result.agreement;
  trace_queue_solve();
  steer_by(result.assessment);
  publish(result.assessment);
}

void PaperAlgorithm::step_clock(double offset) {
  pair_under(offset);
  forget_estimate();
}

}  // namespace fastcal

#include "online/driver.hpp"

namespace fastcal {

Driver::Driver(const DriverSetup& setup, Index recent_rows)
    : options_(setup.options),
      sensor_options_(setup.sensor_options),
      problem_(options_, sensor_options_, setup.kind.layout),
      measurements_(setup.kind.make({setup.reference, setup.sensor, problem_, recent_rows})),
      pairing_(measurements_->pairing()),
      recent_(measurements_->recent()),
      window_(options_.window_size),
      segments_(problem_, *measurements_),
      parameters_(problem_.anchor),
      publisher_(setup.name, setup.kind.compared_by, problem_),
      kind_(setup.kind) {
  pairing_.set_offset(parameters_.offset, true);
}

void Driver::set_clock(double offset) {
  const bool fresh = recent_.end() == 0 && estimate().status == Status::insufficient_motion;
  if (problem_.layout.is_free(kOffset) && (fresh || std::abs(offset - parameters_.offset) > kOneClock))
    step_clock(offset);
}

std::optional<Segment> Driver::roll_window() {
  window_.add(recent_.excitation(recent_.end() - 1));
  if (!window_.full()) return std::nullopt;
  return Segment{recent_.end(), entropy(window_.sum(), options_.witness), clock_};
}

void Driver::record(const std::optional<SegmentQueue::Entry>& admitted) {
  if (admitted) segments_.store(*admitted, parameters_);
  if (trace_ == nullptr) return;
  KeyframeTrace keyframe = measurements_->trace(parameters_);
  keyframe.window_entropy = window_.full() ? entropy(window_.sum(), options_.witness) : NAN;
  keyframe.queue_entropy = segments_.entropy();
  trace_->keyframe(trace_index_, keyframe);
  if (!admitted) return;
  const Segment& segment = admitted->segment;
  const Index first = std::max(segment.end - options_.window_size - 1, recent_.begin());
  trace_->segment(trace_index_, recent_.time(first), recent_.time(segment.end - 1), segment.entropy);
}

void Driver::trace_queue_solve() const {
  if (trace_ != nullptr) trace_->queue_solve(trace_index_);
}

void Driver::publish(const Assessment& assessment) {
  publisher_.publish(assessment, agreement_, recent_, established());
}

void Driver::steer_by(const Assessment& assessment) {
  measurements_->expect(established() ? &parameters_ : nullptr);
  if (assessment.offset_estimated && agreement_.rigid()) pairing_.set_offset(parameters_.offset, false);
}

void Driver::pair_under(double offset) {
  pairing_.set_offset(problem_.anchor.offset = offset, true);
  measurements_->distrust_newest();
}

void Driver::forget_estimate() {
  measurements_->cut(recent_.end());
  measurements_->restart();
  window_.clear();
  segments_.queue().forget_candidates();
  segments_.remove_if([](const Segment& /*segment*/) { return true; });
  agreement_ = {};
  parameters_ = problem_.anchor;
  const Assessment nothing(problem_.anchor);
  steer_by(nothing);
  publish(nothing);
}

void Driver::visit(Archive& archive) {
  const SavedLayout saved(archive, problem_.layout);
  // The options that the state was made under, to notice those that the user has changed since.
  Parameters asked = Problem(options_, sensor_options_, kind_.layout).anchor;
  archive.block("problem", [&](Archive& block) {
    asked.visit(block, saved);
    problem_.anchor.visit(block, saved);
    double metre = problem_.metre();
    block(problem_.anchor_known, metre);
    block.require(metre > 0.0);
    problem_.set_metre(metre);
  });
  archive.block("parameters", [&](Archive& block) { parameters_.visit(block, saved); });
  archive.block("agreement", [&](Archive& block) { agreement_.visit(block); });
  archive.block("persistence", [&](Archive& block) { agreement_.persistence.visit(block); });
  archive.block("queue", [&](Archive& block) {
    block(clock_);
    segments_.visit(block, saved);
  });
  archive.block(kind_.name, [&](Archive& block) {
    block.block("counts", [&](Archive& counts) { pairing_.visit_counts(counts); });
    measurements_->visit(block);
  });
  publisher_.visit(archive, saved);
  visit_learned(archive, saved);

  const bool exact = saved.is_present_layout() && archive.block(kBuffers, [&](Archive& block) {
    pairing_.visit_buffers(block);
    measurements_->visit_buffers(block);
    window_.visit(block);
    segments_.queue().visit_buffers(block, recent_.end());
    publisher_.visit_buffers(block);
    visit_buffers(block, saved);
  });
  if (!archive.reading()) return;
  if (!exact) {
    pair_under(problem_.anchor.offset);
    steer_by(publisher_.assessment());
  }
  adopt_options(asked);
}

/// A new guess moves the held directions, and a newly pinned value replaces the estimate of it.
void Driver::adopt_options(const Parameters& asked_before) {
  const std::optional<Pose>& guess = sensor_options_.guess;
  if (guess && !difference(*guess, asked_before.T_reference_sensor).isZero()) {
    problem_.anchor.T_reference_sensor = *guess;
    problem_.anchor_known = true;
    publisher_.move_held_to(*guess);
  }
  const Parameters asked = Problem(options_, sensor_options_).anchor;
  if (!problem_.layout.is_free(kScale)) problem_.anchor.scale = parameters_.scale = asked.scale;
  if (!problem_.layout.is_free(kOffset) && parameters_.offset != asked.offset)
    pair_under(parameters_.offset = asked.offset);
}

}  // namespace fastcal

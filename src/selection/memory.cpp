#include "selection/memory.hpp"

#include <utility>

#include "selection/ageing.hpp"

namespace fastcal {
namespace {

constexpr double kMaxStepSeconds = 2.0;  // A longer step between keyframes was mostly a stop, which ages nothing.
constexpr double kQueueStay = 0.2;       // Of the memory. Queued segments do not age, so they may not stay for long.
constexpr Index kBlockRows = 40;         // Well beyond the longest span, so that blocks are nearly independent.
constexpr double kSupplyGain = 0.3;      // Bridges the straight between two turns, and little more.

}  // namespace

Memory::Memory(const Options& options, int levels)
    : options_(&options),
      window_(options.window_size),
      queue_(options),
      queued_(Index{options.window_size} * options.queue_size, levels) {}

Rows Memory::rows_of(std::size_t slot) const {
  const Index begin = static_cast<Index>(slot) * options_->window_size;
  return {begin, begin + options_->window_size};
}

Evidence Memory::weigh(const MotionTable& table, Rows rows, const Model& model) const {
  const bool kept = options_->keep_evidence && rows.size() > 0;
  return kept ? gather(table, rows, model.parameters, model.noise, options_->witness) : Evidence{};
}

void Memory::settle_segment(std::size_t slot, const Model& model) {
  const Evidence leaving = weigh(queued_, rows_of(slot), model);
  settled_ += leaving;
  queue_evidence_ -= leaving;
}

std::optional<SegmentQueue::Entry> Memory::add_keyframe(const MotionTable& recent, const Model& model, double metre) {
  const Index row = recent.end() - 1;
  const Motion step = recent.motion(0, row);
  if (!options_->keep_evidence) {
    clock_ = recent.time(row);
  } else if (step.weight > 0.0 && row > 0) {
    clock_ += std::clamp(recent.time(row) - recent.time(row - 1), 0.0, kMaxStepSeconds);
  }
  window_.add(Excitation(step, metre, options_->witness));
  if (!window_.full()) return std::nullopt;

  const auto entry = queue_.offer({recent.end(), window_entropy(), clock_});
  if (!entry) return std::nullopt;
  const Rows admitted{entry->segment.end - options_->window_size, entry->segment.end};
  if (admitted.begin < recent.begin() || admitted.end > recent.end()) return std::nullopt;
  if (entry->swapped) settle_segment(entry->slot, model);
  settled_ += weigh(recent, {settled_until_, admitted.begin}, model);
  settled_until_ = admitted.end;
  queue_evidence_ += weigh(recent, admitted, model);
  queued_.copy(recent, admitted, rows_of(entry->slot).begin);
  queue_changed_ = true;
  return entry;
}

void Memory::settle(const MotionTable& recent, const Model& model, double memory_s) {
  const Index passed = std::max(settled_until_, recent.end() - options_->window_size);
  const bool weighed =
      fresh_rows_[0].begin == settled_until_ && fresh_rows_[0].end == passed && passed > settled_until_;
  settled_ += weighed ? fresh_[0] : weigh(recent, {settled_until_, passed}, model);
  settled_until_ = passed;
  for (std::size_t slot = 0; slot < queue_.slots().size(); ++slot) {
    const std::optional<Segment>& segment = queue_.slots()[slot];
    if (!segment) continue;
    const double age_s = clock_ - segment->born;
    if (options_->keep_evidence ? age_s < kQueueStay * memory_s : !has_decayed(age_s, options_->time_decay)) continue;
    settle_segment(slot, model);
    queued_.erase(rows_of(slot));
    queue_.remove(slot);
    queue_changed_ = true;
  }
}

void Memory::renew(const Evidence& fresh, Rows rows, double memory_s, const Problem& problem) {
  fresh_[0] = std::exchange(fresh_[1], fresh);
  fresh_rows_[0] = std::exchange(fresh_rows_[1], rows);
  block_ += fresh;
  if (++block_windows_ * options_->window_size < kBlockRows) return;
  supply_ += kSupplyGain * (block_.information - supply_);
  age(settled_, scatter_, supply_, (clock_ - block_began_) / memory_s, problem.prior_sigma());
  scatter_.add(block_.gradient);
  block_ = {};
  block_windows_ = 0;
  block_began_ = clock_;
}

void Memory::weigh_queue(const Model& model) {
  queue_evidence_ = gather(queued_, {0, queued_.end()}, model.parameters, model.noise, options_->witness);
  queue_changed_ = false;
}

Fit Memory::fit_queue(const Problem& problem, const Model& model) const {
  return fit(queued_, {0, queued_.end()}, problem, model.parameters, model.noise, {options_->robust, true});
}

Evidence Memory::evidence() const {
  Evidence all = settled_;
  return all += queue_evidence_;
}

void Memory::follow(const Vector8& step) {
  settled_.follow(step);
  queue_evidence_.follow(step);
  fresh_[1].follow(step);
}

void Memory::restate(double offset, double factor) { queued_.restate({0, queued_.end()}, offset, factor); }

void Memory::replace(const MotionTable& recent, const Evidence& evidence, const Scatter& scatter) {
  queue_.clear();
  queued_.erase({0, queued_.end()});
  queue_changed_ = false;
  queue_evidence_ = {};
  settled_ = evidence;
  scatter_ = scatter;
  supply_.setZero();
  skip(recent);
}

void Memory::skip(const MotionTable& recent) {
  window_.clear();
  fresh_rows_ = {};
  queue_.forget_candidates();
  settled_until_ = recent.end();
  block_ = {};
  block_windows_ = 0;
  block_began_ = clock_;
}

double Memory::window_entropy() const { return window_.full() ? window_.sum().entropy(options_->witness) : NAN; }

double Memory::queue_entropy(double metre) const {
  Excitation sum;
  bool any = false;
  for (Index row = 0; row < queued_.end(); ++row) {
    const Motion step = queued_.motion(0, row);
    if (step.weight == 0.0) continue;
    sum += Excitation(step, metre, options_->witness);
    any = true;
  }
  return any ? sum.entropy(options_->witness) : NAN;
}

void Memory::visit(Archive& archive) {
  window_.visit(archive);
  queue_.visit(archive);
  queued_.visit(archive);
  archive.require(queued_.begin() == 0);
  for (Evidence* evidence : {&queue_evidence_, &settled_, &block_, &fresh_[1]}) evidence->visit(archive);
  archive(fresh_rows_[1].begin, fresh_rows_[1].end);
  scatter_.visit(archive);
  archive.within(block_windows_, 0, kBlockRows);
  archive(queue_changed_, settled_until_, clock_, block_began_, supply_);
}

}  // namespace fastcal

#include "online/tracker.hpp"

#include <utility>

namespace fastcal {
namespace {

constexpr Index kCalmWindows = 4;   // The noise and a converged estimate barely move, and are revised only this often.
constexpr Index kTrackedRows = 50;  // The noise is learned from these, for one level at a time...
constexpr double kTrackingGain = 0.25;  // ...and moves this far towards what they show.
constexpr Index kRampWindows = 16;      // Between tests for creep.
constexpr double kRampMemories = 4.0;   // A rate needs a longer memory than a value.

}  // namespace

Tracker::Tracker(const DriverSetup& setup)
    : Driver(setup, std::max(ScoreTest::kWindows * setup.options.window_size, RefitSchedule::kLongestWait)),
      memory_(problem_.layout),
      drift_(problem_.layout) {}

// The algorithm: rows → window → queue, and window → normal equations → monitor → memory → solve → estimate.

Driver::Event Tracker::advance() {
  while (measurements_->next_row(doubts_clock())) {
    select();
    if (recent_.end() - reviewed_ < options_.window_size) continue;
    if (const Event event = review_window(); event != Event::waiting) return event;
  }
  return Event::waiting;
}

Driver::Event Tracker::review_window() {
  watch_inputs();
  const Rows rows{reviewed_, recent_.end(), origin_};
  if (rows.size() == 0) return Event::waiting;
  ++windows_;
  if (options_.robust && !established() && schedule_.is_due(rows.end)) return refit(parameters_);

  const auto [fresh, sound] = measure(rows);
  const Detection finding = options_.robust ? monitor_.review(null_hypothesis(), fresh, rows) : Detection{};
  if (finding.kind == Detection::Kind::changed && established() && options_.detect_changes) return explain(finding);
  if (finding.kind == Detection::Kind::misestimated) return refit(finding.parameters);
  if (gains_from_refit(finding)) return refit(parameters_);

  remember(rows, sound ? fresh : NormalEquations(fresh.size()));
  if (fresh.information.isZero(0.0)) return Event::waiting;  // A frozen sensor must not make the estimate look new.
  const bool calm = estimate().status == Status::converged && agreement_.rigid();
  return calm && windows_ % kCalmWindows != 0 ? Event::waiting : update();
}

/// Another mount fits the newest rows. That is a change, unless they were not fit to judge the old one by.
Driver::Event Tracker::explain(const Detection& finding) {
  // A held rotation that is wrong puts the first turns about the wrong axis.
  if (publisher_.assessment().held.has_rotation(problem_.layout) && !agreement_.turns_match())
    return refit(finding.parameters);
  if (measurements_->relearn_faults({finding.onset, recent_.end(), finding.onset})) {
    if (listener_ != nullptr) listener_->changed(recent_.time(finding.onset));  // One fit has one set of faults.
    pass_over_recent_rows();
    return Event::waiting;
  }
  return begin_after_change(finding.onset, finding.parameters);
}

/// Offers the newest window to the queue, unless it overlaps the last one admitted.
void Tracker::select() {
  const Index row = recent_.end() - 1;
  if (row > 0) clock_ += recent_.seconds_in_motion(row);
  SegmentQueue& queue = segments_.queue();
  const std::optional<Segment> window = roll_window();
  const bool disjoint = window && window->end - options_.window_size >= queue.admitted_until();
  if (!disjoint) queue.forget_candidates();
  record(disjoint ? queue.offer(*window, sensor_options_.memory_s) : std::nullopt);
}

/// The equations of the newest rows, once the clock offset and the scale have been followed through them.
/// And whether they are sound: turns that do not match come from a wrong clock, a failing odometry or a change.
std::pair<NormalEquations, bool> Tracker::measure(Rows rows) {
  NormalEquations fresh = recent_.linearise(rows, parameters_);
  Agreement agreement = recent_.agreement(rows, parameters_);
  if (established() && agreement.turns_match() && follow_drift(rows, fresh)) {
    fresh = recent_.linearise(rows, parameters_);
    agreement = recent_.agreement(rows, parameters_);
  }
  // On a straight any two clocks agree, so it vouches for them only while nothing speaks against them.
  if (agreement.turns_match() && (agreement.clear[Agreement::turn] > 0.0 || !doubts_clock()))
    paired_well_until_ = recent_.time(rows.end - 1);
  agreement_.add(agreement, true);
  return {fresh, !established() || agreement.turns_match()};
}

/// While the recent rows are all there is, a refit is simply better, unless it would blend in a change. And a rotation
/// that is held with no guess may be anywhere, so equations summed about it cannot be trusted for long.
bool Tracker::gains_from_refit(const Detection& finding) const {
  if (!established() || !schedule_.is_due(recent_.end())) return false;
  const bool loses_nothing = schedule_.had_all_rows() && recent_.begin() <= origin_;
  return (loses_nothing && finding.kind == Detection::Kind::nothing) ||
         (!problem_.anchor_known && publisher_.assessment().held.has_rotation(problem_.layout));
}

void Tracker::remember(Rows rows, const NormalEquations& fresh) {
  reviewed_ = rows.end;
  const double seconds = clock_ - std::exchange(reviewed_clock_, clock_);
  memory_.add(fresh, rows.size(), seconds, sensor_options_.memory_s);
  ramp_.add(fresh, seconds, kRampMemories * sensor_options_.memory_s);
  if (options_.robust && windows_ % kCalmWindows == 1) {
    recent_.learn_noise({std::max(origin_, rows.end - kTrackedRows), rows.end, origin_}, parameters_,
                        static_cast<int>(windows_ / kCalmWindows % recent_.levels()), kTrackingGain);
  }
  if (!established() || windows_ % kRampWindows != 0) return;
  const bool was_creeping = ramp_.creep().is_likely();
  ramp_.decide(publisher_.assessment(), problem_);
  if (ramp_.creep().is_likely() && !was_creeping) agreement_.persistence = {};  // It was the lag that persisted.
}

/// One step over all the evidence. That is of some age, so any creep since then is added.
Driver::Event Tracker::update() {
  NormalEquations equations = memory_.equations();
  const Creep& creep = ramp_.creep();
  const Vector behind = memory_.aged_information().leftCols<6>().lazyProduct(creep.rate);
  equations.gradient -= creep.probability * behind;
  const Solution solution = solve(equations, parameters_, problem_);
  parameters_ = parameters_.plus(solution.step);
  memory_.follow(solution.step);
  ramp_.follow(solution.step);

  Assessment assessment = assess_memory(equations, solution);
  const Vector6 lag = product(solution.gain, behind).head<6>();
  assessment.widen(monitor_.doubt(problem_) + creep.lag_covariance(lag));
  assessment.covariance.diagonal() += drift_.variance();
  steer_by(assessment);
  publish(assessment);
  return Event::updated;
}

Assessment Tracker::assess_memory(const NormalEquations& equations, const Solution& solution) const {
  return assess(equations, memory_.scores(), solution, parameters_, problem_,
                recent_.systematic(parameters_, agreement_));
}

/// Fits the recent rows from a closed-form start, in place of the summed equations. The queue's segments stand in for
/// all that came before them.
Driver::Event Tracker::refit(const Parameters& initial) {
  const Rows rows{first_row(), recent_.end(), origin_};
  FitPlan plan;
  plan.earlier = &segments_;
  const Fit result = fit(recent_, rows, problem_, initial, plan);
  trace_queue_solve();
  parameters_ = result.parameters;
  agreement_ = result.agreement;
  memory_.replace(result.equations, result.scores);
  segments_.correct(rows.begin, parameters_);
  clear_monitors();
  reviewed_ = rows.end;
  reviewed_clock_ = clock_;

  const bool usable = agreement_.rigid() && result.assessment.held.count < 6;
  if (!usable) {
    parameters_.offset = to_seconds(pairing_.offset_ns());
    segments_.remove_if([&](const Segment& segment) { return segment.end <= rows.begin; });
  }
  steer_by(result.assessment);
  publish(result.assessment);
  schedule_.fitted(recent_, rows, usable);
  return Event::updated;
}

Driver::Event Tracker::begin_after_change(Index onset, const Parameters& initial) {
  const NormalEquations& before = memory_.equations();
  publisher_.add_change(recent_, onset, assess_memory(before, solve(before, parameters_, problem_)));
  // What the motion since then cannot show stays as it was last reported.
  problem_.anchor = publisher_.assessment().reported;
  problem_.anchor_known = true;
  if (listener_ != nullptr) listener_->changed(recent_.time(onset));
  origin_ = onset;
  measurements_->cut(onset);
  segments_.remove_if([&](const Segment& segment) { return segment.end - options_.window_size < onset; });
  window_.clear();
  schedule_.restart();
  refit(initial);
  publisher_.unsettle();
  return Event::changed;
}

void Tracker::watch_unit() {
  // Once a position has been estimated, the unit was good enough.
  const double metre = problem_.layout.metric_translation ? 1.0 : pairing_.stream(Side::reference).metre();
  if (metre <= problem_.metre() || (established() && publisher_.assessment().held.count < 3)) return;
  problem_.set_metre(metre);
  restart();
}

/// Reacts to another unit of length, spoilt rows, a step of the clock, or a new log.
void Tracker::watch_inputs() {
  watch_unit();
  if (measurements_->spoilt()) restart();
  if (const std::optional<double> offset = pairing_.other_offset()) step_clock(*offset);
  if (runs_ == measurements_->runs()) return;
  runs_ = measurements_->runs();
  for (const Block& block : problem_.layout) {
    if (block.lifetime != Lifetime::run) continue;
    memory_.marginalise(block);
    origin_ = reviewed_ = recent_.end();  // The rows before had another value of it.
    schedule_.lose_rows();
  }
}

bool Tracker::doubts_clock() const {
  const bool sure = established() && publisher_.assessment().offset_estimated && agreement_.healthy();
  return !sure && problem_.layout.is_free(kOffset);
}

bool Tracker::follow_drift(Rows newest, const NormalEquations& fresh) {
  const DriftFollower::Move move = drift_.review(recent_, newest, fresh, parameters_, publisher_.assessment());
  if (move.shift.isZero(0.0)) return false;
  shift_transients(newest.begin, recent_.time(std::max(newest.begin - 1, recent_.begin())), move.shift);
  if (move.jumped != nullptr) {
    memory_.marginalise(*move.jumped);
    measurements_->cut(newest.begin);
    measurements_->expect(&parameters_);
  }
  return true;
}

/// The parameters themselves moved at `time`. The rows before `from`, and what was learned, hold for their old values.
void Tracker::shift_transients(Index from, double time, const Vector& shift) {
  if (listener_ != nullptr) listener_->shifted(time, parameters_);
  measurements_->restate({first_row(), from}, shift);
  parameters_ = parameters_.plus(shift);
}

void Tracker::step_clock(double offset) {
  pair_under(offset);
  if (!established() || !publisher_.assessment().offset_estimated) return restart();
  // The clock stepped under a good calibration. Only the rows paired since then are spoilt.
  const double now =
      recent_.end() > 0 ? recent_.time(recent_.end() - 1) : -HUGE_VAL;  // A new log may have set it back.
  shift_transients(recent_.end(), std::min(paired_well_until_, now),
                   (offset - parameters_.offset) * Vector::Unit(parameters_.size(), kOffset));
  pass_over_recent_rows();
}

/// What was learned stands, but no later fit or test may use the rows so far.
void Tracker::pass_over_recent_rows() {
  origin_ = reviewed_ = recent_.end();
  schedule_.lose_rows();
  window_.clear();
  clear_monitors();
  agreement_ = {};
}

/// What they summed holds only for the estimate and the pairing that it was summed under.
void Tracker::clear_monitors() {
  monitor_.clear();
  drift_.clear();
  ramp_ = {};
}

/// Drops all evidence, without a change to report.
void Tracker::restart() {
  if (established() && listener_ != nullptr && recent_.end() > 0)
    listener_->shifted(recent_.time(recent_.end() - 1), parameters_);
  pass_over_recent_rows();
  schedule_.restart();
  memory_.replace(NormalEquations(parameters_.size()), ScoreCovariance(parameters_.size()));
  forget_estimate();
}

NullHypothesis Tracker::null_hypothesis() const {
  return {recent_, origin_, problem_, parameters_, publisher_.assessment()};
}

Index Tracker::first_row_from(double time) const {
  Index row = recent_.end();
  while (row > first_row() && recent_.time(row - 1) >= time) --row;
  return row;
}

double Tracker::support_for(const Pose& T_new_old, double time) {
  return established() ? null_hypothesis().log_ratio(parameters_.remounted(T_new_old), first_row_from(time)) : 0.0;
}

void Tracker::accept_change(const Pose& T_new_old, double time) {
  begin_after_change(std::min(first_row_from(time), recent_.end() - 1), parameters_.remounted(T_new_old));
}

void Tracker::visit_learned(Archive& archive, const SavedLayout& saved) {
  memory_.visit(archive, saved);
  archive.block("ramp", [&](Archive& block) { ramp_.visit(block); });
  archive.block("start-up", [&](Archive& block) { schedule_.visit(block); });
  if (archive.reading()) reviewed_clock_ = clock_;
}

void Tracker::visit_buffers(Archive& archive, const SavedLayout& saved) {
  schedule_.visit_buffers(archive);
  memory_.visit_buffers(archive, saved);
  monitor_.visit(archive, saved);
  drift_.visit(archive, saved);
  for (Index* row : {&origin_, &reviewed_}) archive.within(*row, 0, recent_.end());
  archive(reviewed_clock_, windows_, runs_);
}

}  // namespace fastcal

// The algorithm, top to bottom: poses → keyframes → window → queue → solve → estimate.

#include "tracker.hpp"

namespace fastcal {
namespace {

constexpr int kOnlineLevels = 5;        // Spans of 1 to 16 keyframes.
constexpr Index kEstablishedRows = 80;  // Start-up refits at doubling lengths until it has this many.
constexpr Index kSparseRows = 40;       // Or this many, if they took this long.
constexpr double kSparseSeconds = 20.0;
constexpr Index kRetryWindows = 8;    // Between refits while they find nothing, or nothing rigid.
constexpr Index kWaryRows = 80;       // After a leap in the odometry.
constexpr Index kMeasuredRows = 600;  // For this long after a change, its size follows the improving estimate.

// A converged estimate barely moves, so it is solved for, and its queue weighed again, only this often.
constexpr Index kCalmSolveWindows = 4;
constexpr Index kCalmQueueWindows = 32;

// Noise is learned for one span at a time, in turn, which spreads the cost.
constexpr Index kNoiseEveryWindows = 4;
constexpr Index kNoiseRows = 50;
constexpr double kNoiseGain = 0.25;

// Seconds and log scale. Less than this over a few windows does no harm, and is left to ageing.
constexpr double kMinOffsetDrift = 0.001;
constexpr double kMinScaleDrift = 0.005;
constexpr double kHealthyAgreement = 0.9;  // Below it the clocks are under suspicion.

int levels_for(const Options& options) { return options.keep_evidence && options.robust ? kOnlineLevels : 1; }

}  // namespace

Tracker::Tracker(const std::string& name, const Options& options, const SensorOptions& sensor_options)
    : options_(&options),
      sensor_options_(sensor_options),
      problem_(options, sensor_options),
      pairing_(options),
      recent_(std::max<Index>(ChangeAlarm::kWindows * options.window_size, 2 * kEstablishedRows), levels_for(options)),
      memory_(options, levels_for(options)),
      offset_drift_(kOffset, kMinOffsetDrift),
      scale_drift_(kScale, kMinScaleDrift),
      model_{problem_.anchor, Noise(options.robust)} {
  estimate_.name = name;
  estimate_.held.reserve(6);
  pairing_.step_offset(problem_.anchor.offset);
  restart();
}

Tracker::Event Tracker::advance() {
  const auto doubt_clock = [&] {
    return problem_.offset_free &&
           !(established() && assessment_.offset_estimated && agreement_.reaches(kHealthyAgreement));
  };
  for (Keyframe keyframe; pairing_.next(keyframe, doubt_clock());) {
    const Event event = add_keyframe(keyframe);
    if (event != Event::waiting) return event;
  }
  return Event::waiting;
}

Tracker::Event Tracker::add_keyframe(const Keyframe& keyframe) {
  recent_.append(keyframe);
  const auto admitted = memory_.add_keyframe(recent_, model_, problem_.metre);
  if (trace_ != nullptr) trace_keyframe(keyframe, admitted);
  if (!options_->keep_evidence) {
    const bool swapped = admitted && admitted->swapped;
    if (swapped) solve_queue_as_printed();
    memory_.settle(recent_, model_, sensor_options_.memory_s);
    return swapped ? Event::updated : Event::waiting;
  }
  if (options_->robust && !established()) watch_units(keyframe);
  return recent_.end() - reviewed_ >= options_->window_size ? review_window() : Event::waiting;
}

Tracker::Event Tracker::review_window() {
  watch_clock();
  const Rows rows{reviewed_, recent_.end()};
  if (rows.size() == 0) return Event::waiting;
  reviewed_ = rows.end;
  ++windows_;
  if (options_->robust && !established() && rows.end >= next_refit_) {
    refit(model_.parameters);
    return Event::updated;
  }

  const Evidence fresh = gather(recent_, rows, model_.parameters, model_.noise, options_->witness);
  agreement_.update(
      measure_agreement(recent_, rows, clearest_level(recent_, rows.end - origin_), model_.parameters, problem_.metre));
  alarm_.add(fresh, rows.begin);
  if (options_->robust) {
    if (const Event event = look_for_change(rows); event != Event::waiting) return event;
  }

  memory_.renew(fresh, rows, sensor_options_.memory_s, problem_);
  memory_.settle(recent_, model_, sensor_options_.memory_s);
  if (established()) follow_drift(fresh);
  if (options_->robust && windows_ % kNoiseEveryWindows == 1) {
    const auto level = static_cast<int>(windows_ / kNoiseEveryWindows % recent_.levels());
    model_.noise.learn(recent_, {std::max(origin_, rows.end - kNoiseRows), rows.end}, level, model_.parameters, 1,
                       kNoiseGain);
  }
  if (estimate_.status == Status::converged && agreement_.rigid() && windows_ % kCalmSolveWindows != 0)
    return Event::waiting;
  update();
  return Event::updated;
}

Tracker::Event Tracker::look_for_change(Rows newest) {
  if (has_leapt(incumbent(), newest.begin)) wary_until_ = newest.end + kWaryRows;
  const std::optional<Index> onset = alarm_.onset(problem_, newest.end <= wary_until_);
  if (!onset) return Event::waiting;
  const Challenge trial = challenge(incumbent(), std::max(*onset, recent_.begin()));
  if (trial.outcome == Challenge::Outcome::revealed) {
    refit(trial.parameters);
    return Event::updated;
  }
  if (trial.outcome != Challenge::Outcome::changed || !established() || !options_->detect_changes)
    return Event::waiting;
  begin_after_change(trial.onset, trial.parameters);
  return Event::changed;
}

/// One step over all the evidence.
void Tracker::update() {
  if (memory_.queue_changed() && (estimate_.status != Status::converged || windows_ % kCalmQueueWindows == 0)) {
    memory_.weigh_queue(model_);
    if (trace_ != nullptr) trace_->queue_solve(trace_index_);
  }
  const Evidence evidence = memory_.evidence();
  const Solution solution = solve(evidence, model_.parameters, problem_);
  model_.parameters = model_.parameters.plus(solution.step);
  memory_.follow(solution.step);
  publish(assess(evidence, memory_.scatter(), solution, model_.parameters, problem_));
}

/// As in Algorithm 1.
void Tracker::solve_queue_as_printed() {
  const Fit result = memory_.fit_queue(problem_, model_);
  model_ = {result.parameters, result.noise};
  agreement_ = result.agreement;
  if (trace_ != nullptr) trace_->queue_solve(trace_index_);
  publish(result.assessment);
}

/// Fits all the recent rows from a closed-form start, and makes that the whole of the evidence.
void Tracker::refit(const Parameters& initial) {
  const Rows rows{std::max(origin_, recent_.begin()), recent_.end()};
  const Fit result = fit(recent_, rows, problem_, initial, model_.noise);
  model_ = {result.parameters, result.noise};
  agreement_.replace(result.agreement);
  memory_.replace(recent_, result.evidence, result.scatter);
  alarm_.clear();
  offset_drift_.clear();
  scale_drift_.clear();
  reviewed_ = rows.end;
  publish(result.assessment);

  const bool usable = estimate_.status == Status::converging || estimate_.status == Status::converged;
  if (!usable) model_.parameters.offset = pairing_.offset();
  const bool long_enough =
      rows.size() >= kSparseRows && recent_.time(rows.end - 1) - recent_.time(rows.begin) >= kSparseSeconds;
  established_ = usable && (rows.size() >= kEstablishedRows || long_enough);
  const Index remaining = rows.size() < kEstablishedRows ? kEstablishedRows - rows.size() : kEstablishedRows;
  next_refit_ = rows.end + std::min({rows.size(), remaining, kRetryWindows * options_->window_size});
}

void Tracker::begin_after_change(Index onset, const Parameters& initial) {
  change_log_.add(estimate_.changes, recent_.time(std::max(onset - 1, recent_.begin())), recent_.time(onset),
                  recent_.time(recent_.end() - 1), assessment_);
  // What the motion since then cannot show stays as it was last reported.
  problem_.anchor = assessment_.reported;
  problem_.anchor_known = true;
  recent_.cut(onset);
  origin_ = onset;
  wary_until_ = 0;
  measured_until_ = recent_.end() + kMeasuredRows;
  established_ = false;
  refit(initial);
  steady_solves_ = 0;
  if (estimate_.status == Status::converged) estimate_.status = Status::converging;
}

/// Converged after `same_count` small steps in a row. It stays so until the directions that it knows change.
void Tracker::publish(const Assessment& assessment) {
  Vector6 step = difference(assessment.reported.T_reference_sensor, assessment_.reported.T_reference_sensor);
  step.head<3>() /= problem_.metre;
  const bool stays = options_->keep_evidence && established() && steady_solves_ >= options_->same_count &&
                     assessment.held_count == assessment_.held_count;
  const bool steady = assessment.held_count < 6 && agreement_.rigid() && (stays || step.norm() < options_->min_update);
  steady_solves_ = steady ? steady_solves_ + 1 : 0;

  assessment_ = assessment;
  assessment_.covariance(kOffset, kOffset) += offset_drift_.variance();
  assessment_.covariance(kScale, kScale) += scale_drift_.variance();
  assessment_.allow_for_unequal_turns(agreement_.turn_excess());
  assessment_.write(estimate_);
  write_fit_quality(model_.noise, agreement_, estimate_);
  estimate_.status = status_of(assessment_, agreement_, steady_solves_ >= options_->same_count);
  if (recent_.end() <= measured_until_) change_log_.measure(estimate_.changes, estimate_.T_reference_sensor());
  if (recent_.end() > 0) estimate_.time = recent_.time(recent_.end() - 1);
  pairing_.expect_scale(established() ? model_.parameters.scale : 0.0);
  if (assessment_.offset_estimated && agreement_.rigid()) pairing_.refine_offset(model_.parameters.offset);
}

/// Drops all evidence, without a change to report.
void Tracker::restart() {
  origin_ = reviewed_ = next_refit_ = recent_.end();
  recent_.cut(origin_);
  memory_.replace(recent_, {}, {});
  alarm_.clear();
  established_ = false;
  agreement_ = {};
  model_ = {problem_.anchor, Noise(options_->robust)};
  Assessment nothing;
  nothing.reported = problem_.anchor;
  publish(nothing);
}

}  // namespace fastcal

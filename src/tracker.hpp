#pragma once

#include "change_log.hpp"
#include "motion/pairing.hpp"
#include "selection/challenge.hpp"
#include "selection/change_alarm.hpp"
#include "selection/drift.hpp"
#include "selection/memory.hpp"
#include "trace.hpp"

namespace fastcal {

/// The online estimator for one sensor against the reference.
class Tracker {
 public:
  enum class Event { waiting, updated, changed };

  /// `options` must outlive the tracker.
  Tracker(const std::string& name, const Options& options, const SensorOptions& sensor_options);

  void push(Side side, const PoseGate::Released& samples) { pairing_.push(side, samples); }
  /// Works through the buffered poses until the estimate is updated or more are needed.
  Event advance();

  /// The clock offset is now about this, as found on a recording.
  void set_clock(double offset);
  void set_memory(double memory_s) { sensor_options_.memory_s = memory_s; }
  void set_trace(Trace* trace, std::size_t index) { trace_ = trace, trace_index_ = index; }

  /// Did this sensor's calibration shift by `T_new_old` at `time`, as it would if the reference moved? A log-likelihood
  /// ratio: positive for yes, negative for no, near zero when this sensor cannot say.
  [[nodiscard]] double support_for(const Pose& T_new_old, double time) const;
  /// Starts afresh from `time`, because the reference is known to have moved then.
  void accept_change(const Pose& T_new_old, double time);

  [[nodiscard]] const Estimate& estimate() const { return estimate_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Parameters& parameters() const { return model_.parameters; }
  [[nodiscard]] const SensorOptions& sensor_options() const { return sensor_options_; }
  [[nodiscard]] const Keyframer& keyframer() const { return pairing_.keyframer(); }
  [[nodiscard]] const ChangeLog& change_log() const { return change_log_; }
  [[nodiscard]] const Assessment& assessment() const { return assessment_; }
  [[nodiscard]] const Agreement& agreement() const { return agreement_; }
  [[nodiscard]] Index keyframes() const { return recent_.end(); }
  /// Enough consistent evidence is in that a disagreement is a change, not a reason to start over.
  [[nodiscard]] bool established() const { return established_; }

  void reserve_names(std::size_t length) { change_log_.reserve(estimate_.changes, length); }
  void name_mover(const std::string& name) { change_log_.name_mover(estimate_.changes, name); }

  void visit(Archive& archive);

 private:
  Event add_keyframe(const Keyframe& keyframe);
  Event review_window();
  Event look_for_change(Rows newest);
  void solve_queue_as_printed();
  void update();
  void refit(const Parameters& initial);
  void begin_after_change(Index onset, const Parameters& initial);
  void publish(const Assessment& assessment);

  void watch_units(const Keyframe& keyframe);
  void watch_clock();
  void step_clock(double offset);
  void follow_drift(const Evidence& fresh);
  void restate(double offset, double factor);
  void restart();
  void trace_keyframe(const Keyframe& keyframe, const std::optional<SegmentQueue::Entry>& admitted) const;
  void adopt_options(const Problem& asked, const Parameters& saved);

  [[nodiscard]] Incumbent incumbent() const;
  [[nodiscard]] Index first_row_from(double time) const;

  const Options* options_;
  SensorOptions sensor_options_;
  Problem problem_;
  Pairing pairing_;
  MotionTable recent_;
  Memory memory_;
  ChangeAlarm alarm_;
  DriftFollower offset_drift_;
  DriftFollower scale_drift_;
  ChangeLog change_log_;

  Model model_;
  Assessment assessment_;
  Agreement agreement_;
  Estimate estimate_;

  Index origin_ = 0;          ///< The first row since the start or the last change.
  Index reviewed_ = 0;        ///< Rows up to here have been through `review_window`.
  Index next_refit_ = 0;      ///< The row at which start-up fits all the recent rows again.
  Index wary_until_ = 0;      ///< Up to this row, a faint alarm is heard.
  Index measured_until_ = 0;  ///< Up to this row, the size of the last change is still being measured.
  Index windows_ = 0;
  Index steady_solves_ = 0;
  bool established_ = false;
  double speed_ = 0.0;  ///< The reference's, in its own units per second.

  Trace* trace_ = nullptr;
  std::size_t trace_index_ = 0;
};

}  // namespace fastcal

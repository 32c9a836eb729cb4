#pragma once

#include "estimation/memory.hpp"
#include "monitor/change_monitor.hpp"
#include "monitor/creep.hpp"
#include "monitor/drift.hpp"
#include "online/driver.hpp"
#include "online/refit_schedule.hpp"

namespace fastcal {

/// The online algorithm: every row counts once in a running sum, and the best segments are kept to be fitted again.
class Tracker final : public Driver {
 public:
  explicit Tracker(const DriverSetup& setup);

  Event advance() override;
  [[nodiscard]] bool established() const override { return schedule_.established(); }
  double support_for(const Pose& T_new_old, double time) override;
  void accept_change(const Pose& T_new_old, double time) override;
  [[nodiscard]] Creep creep() const override { return ramp_.creep(); }
  void watch_unit() override;

 private:
  void select();
  Event review_window();
  Event explain(const Detection& finding);
  std::pair<NormalEquations, bool> measure(Rows rows);
  [[nodiscard]] bool gains_from_refit(const Detection& finding) const;
  void remember(Rows rows, const NormalEquations& fresh);
  Event update();
  [[nodiscard]] Assessment assess_memory(const NormalEquations& equations, const Solution& solution) const;
  Event refit(const Parameters& initial);
  Event begin_after_change(Index onset, const Parameters& initial);

  void watch_inputs();
  [[nodiscard]] bool doubts_clock() const;
  bool follow_drift(Rows newest, const NormalEquations& fresh);
  void shift_transients(Index from, double time, const Vector& shift);
  void step_clock(double offset) override;
  [[nodiscard]] NormalEquations equations() const override { return memory_.equations(); }
  void pass_over_recent_rows();
  void clear_monitors();
  void restart();

  [[nodiscard]] NullHypothesis null_hypothesis() const;
  [[nodiscard]] Index first_row() const { return std::max(origin_, recent_.begin()); }
  [[nodiscard]] Index first_row_from(double time) const;

  void visit_learned(Archive& archive, const SavedLayout& saved) override;
  void visit_buffers(Archive& archive, const SavedLayout& saved) override;

  RefitSchedule schedule_;
  Memory memory_;
  ChangeMonitor monitor_;
  DriftFollower drift_;
  RampTest ramp_;
  Index origin_ = 0;    ///< The first row since the start or the last change.
  Index reviewed_ = 0;  ///< Rows up to here are in the memory.
  double reviewed_clock_ = 0.0;
  double paired_well_until_ = -HUGE_VAL;  ///< A step of the clock is found late, and is dated to here for the listener.
  Index windows_ = 0;
  Index runs_ = 0;
};

}  // namespace fastcal

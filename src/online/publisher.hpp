#pragma once

#include "estimation/finish.hpp"
#include "estimation/residuals.hpp"
#include "monitor/change_log.hpp"

namespace fastcal {

/// Keeps what the user is told about one sensor: its Estimate, with a status and a list of changes.
class Publisher {
 public:
  /// `problem` must outlive it.
  Publisher(const std::string& name, SensorKind kind, const Problem& problem);

  /// Converged after `same_count` small steps in a row. With `stays`, it remains so while the same number of directions
  /// is held.
  void publish(const Assessment& assessment, const Agreement& agreement, const Residuals& recent, bool stays);
  /// Adds a change at row `onset`, away from the last estimate.
  void add_change(const Residuals& recent, Index onset, const Assessment& before);
  /// The estimate must prove steady again.
  void unsettle();
  /// Moves the held directions to this pose.
  void move_held_to(const Pose& T_reference_sensor);

  void reserve_names(std::size_t length) { change_log_.reserve(estimate_.changes, length); }
  void name_mover(const std::string& name) { change_log_.name_mover(estimate_.changes, name); }

  [[nodiscard]] const Estimate& estimate() const { return estimate_; }
  [[nodiscard]] const Assessment& assessment() const { return assessment_; }
  [[nodiscard]] const ChangeLog& change_log() const { return change_log_; }

  void visit(Archive& archive, const SavedLayout& saved);
  void visit_buffers(Archive& archive);

 private:
  const Problem& problem_;
  Assessment assessment_;
  Estimate estimate_;
  ChangeLog change_log_;
  Index steady_solves_ = 0;
  Index measured_until_ = 0;  ///< Up to this row, the size of the last change is still being measured.
};

}  // namespace fastcal

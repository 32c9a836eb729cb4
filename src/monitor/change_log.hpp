#pragma once

#include <string>
#include <vector>

#include "estimation/assessment.hpp"
#include "fastcal/result.hpp"
#include "geometry/time.hpp"

namespace fastcal {

/// Keeps an estimate's list of changes without allocating, and what the rig needs to say which sensor moved.
/// A change is a claim about size: the newest is on the list only while it exceeds both the least that counts, and
/// what the estimates may themselves be off by.
class ChangeLog {
 public:
  static constexpr std::size_t kCapacity = 64;

  /// Makes room in advance for `changes` to name sensors with names up to this long.
  void reserve(std::vector<Change>& changes, std::size_t name_length);
  /// A change between `not_before` and `time`, away from the estimate `before`, which `own`
  /// assesses without any allowance for this very change.
  void add(std::vector<Change>& changes, double not_before, double time, double detected_at, const Assessment& before,
           const Assessment& own);

  // Of the newest change:
  /// Its size, going by an estimate since. The first ones may not show every direction yet.
  void measure(Estimate& estimate, const Problem& problem);
  [[nodiscard]] double time(const std::vector<Change>& changes) const {
    return (withdrawn_ ? *withdrawn_ : changes.back()).time;
  }
  /// The transform that takes the calibration before it to this one.
  [[nodiscard]] Pose T_new_old(const Pose& T_reference_sensor) const {
    return T_reference_sensor * T_reference_sensor_before_.inverse();
  }
  void name_mover(std::vector<Change>& changes, const std::string& name);

  /// How many there have ever been.
  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] double not_before() const { return not_before_; }

  void visit(Archive& archive, std::vector<Change>& changes);
  void visit_buffers(Archive& archive);

 private:
  Change& newest(std::vector<Change>& changes) { return withdrawn_ ? *withdrawn_ : changes.back(); }
  void recycle(Change& change);

  std::optional<Change> withdrawn_;  ///< The newest, while it is too small.
  std::vector<std::string> spare_names_;
  Index count_ = 0;
  double not_before_ = 0.0;
  Pose T_reference_sensor_before_;
  HeldDirections held_before_;
  Matrix6 covariance_before_ = Matrix6::Zero();
  double persistence_before_ = 0.0;
};

}  // namespace fastcal

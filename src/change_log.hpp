#pragma once

#include <string>
#include <vector>

#include "fastcal/result.hpp"
#include "motion/track.hpp"

namespace fastcal {

/// Keeps an estimate's list of changes without allocating, and what the rig needs to say which sensor moved.
class ChangeLog {
 public:
  static constexpr std::size_t kCapacity = 64;

  /// Makes room in advance for `changes` to name sensors with names up to this long.
  void reserve(std::vector<Change>& changes, std::size_t name_length);
  /// `change` happened after `not_before`, and shifted the calibration by `T_new_old`.
  void add(std::vector<Change>& changes, const Change& change, double not_before, const Pose& T_new_old);
  /// Of the newest change.
  void name_mover(std::vector<Change>& changes, const std::string& name);

  /// How many there have ever been.
  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] double not_before() const { return not_before_; }
  [[nodiscard]] const Pose& T_new_old() const { return T_new_old_; }

  void visit(Archive& archive, std::vector<Change>& changes);

 private:
  std::vector<std::string> spare_names_;
  Index count_ = 0;
  double not_before_ = 0.0;
  Pose T_new_old_;
};

}  // namespace fastcal

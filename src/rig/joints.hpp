#pragma once

// What a robot's tree says about the inputs, and what their calibration says about the tree.

#include "fastcal/result.hpp"
#include "job/inputs.hpp"
#include "raw/tree.hpp"

namespace fastcal::io {

/// Inputs are numbered with the reference at 0.
class Mounts {
 public:
  /// Throws Error for an input that only repeats the tree.
  Mounts(RobotTree tree, const OpenInputs& opened);

  /// T_reference_sensor, as the tree has it.
  [[nodiscard]] std::optional<Pose> guess(std::size_t sensor) const;
  /// Of the reference above the floor, if the tree has a base_footprint.
  [[nodiscard]] std::optional<double> reference_height() const;
  /// Gives each usable estimate the joint that it corrects, or the reason why it cannot be exported.
  void find_joints(Result& result) const;

 private:
  struct Frames {
    std::string measured;  ///< Whose motion the samples are. Empty when that is in doubt.
    std::string mounted;   ///< The sensor's own. It differs when a driver moved the samples, by the tree.
    bool named_by_topic;
  };

  [[nodiscard]] std::string mount_of(std::size_t input) const;
  [[nodiscard]] bool corrects_reference(std::size_t sensor) const;
  Joint correct(std::size_t sensor, const Estimate& estimate, RobotTree& corrected) const;

  RobotTree tree_;
  std::vector<Frames> frames_;
};

}  // namespace fastcal::io

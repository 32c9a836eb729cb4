#pragma once

#include <utility>

#include "odometry/laser/key_scan.hpp"
#include "odometry/odometry.hpp"

namespace fastcal::io {

/// Follows a 2D laser from key scan to key scan.
class ScanTracker {
 public:
  /// `points` are timed, and in the order of their beams. Returns how well they fit the key, from 0 to 1.
  double take(const CloudPoints& points, double beam_angle, Stamp stamp_ns, double period_s);

  [[nodiscard]] const Spool<Observation>& poses() const { return poses_; }
  Spool<Observation> take_poses() { return std::exchange(poses_, {}); }
  [[nodiscard]] bool is_still() const { return is_still_; }
  /// From the scan before the last to the last.
  [[nodiscard]] double turn() const;

 private:
  /// As they would lie had all beams been taken with the middle one, going by the last two steps.
  [[nodiscard]] ScanPoints deskewed(const CloudPoints& points, double period_s) const;
  [[nodiscard]] ScanMatch match(const CloudPoints& timed, double period_s);

  Spool<Observation> poses_;
  bool is_still_ = true;
  std::unique_ptr<KeyScan> key_;
  Eigen::Isometry2d T_world_key_ = Eigen::Isometry2d::Identity();
  Eigen::Isometry2d T_key_last_ = Eigen::Isometry2d::Identity();
  Eigen::Isometry2d step_ = Eigen::Isometry2d::Identity();  ///< From the scan before the last to the last.
  Eigen::Isometry2d step_before_ = Eigen::Isometry2d::Identity();
  double key_overlap_ = 0.0;  ///< That of the first match against this key.
};

}  // namespace fastcal::io

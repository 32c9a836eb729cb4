#pragma once

#include <optional>

#include "odometry/laser/key_scan.hpp"
#include "raw/frames.hpp"

namespace fastcal::io {

/// A 2D laser's odometry, from its scans alone. It takes no hint from the wheels, which it is to be compared with.
class ScanOdometry {
 public:
  struct Result {
    Stamp stamp_ns;                     ///< Of the middle beam.
    std::optional<Pose> T_world_laser;  ///< Empty when the scan does not show how the laser moved.
  };
  Result add(const LaserScan& scan);

 private:
  /// As they would lie had all beams been taken with the middle one, going by the last step.
  [[nodiscard]] ScanPoints points_of(const LaserScan& scan) const;
  [[nodiscard]] ScanMatch match(const LaserScan& scan);

  std::unique_ptr<KeyScan> key_;
  Eigen::Isometry2d T_world_key_ = Eigen::Isometry2d::Identity();
  Eigen::Isometry2d T_key_last_ = Eigen::Isometry2d::Identity();
  Eigen::Isometry2d step_ = Eigen::Isometry2d::Identity();  ///< From the scan before the last to the last.
  double key_overlap_ = 0.0;                                ///< That of the first match against this key.
  std::optional<Stamp> last_ns_;
  double period_s_ = 0.0;
};

}  // namespace fastcal::io

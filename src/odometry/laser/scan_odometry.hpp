#pragma once

#include <deque>
#include <optional>

#include "odometry/laser/chassis.hpp"
#include "odometry/laser/scan_tracker.hpp"

namespace fastcal::io {

/// A 2D laser's odometry, from its scans alone. It takes no hint from the wheels, which it is to be compared with.
/// The scans also show which beams hit the robot, and which way the laser sweeps.
class ScanOdometry final : public Odometry {
 public:
  bool wants(const RawHeader& header) override { return header.type == RawHeader::Type::scan; }
  /// Each pose has the stamp of its scan's middle beam.
  void take(const RawHeader& header, const RawFrame& frame) override;
  SensorTrack finish() override;
  /// Nothing until the chassis and the way of the sweep are known, since learning either would look like a knock.
  std::vector<Observation> take_poses() override;

 private:
  /// The laser as it would have moved if it swept this way.
  struct Hypothesis {
    double sweep_sign;
    ScanTracker tracker{};
    std::vector<double> fits{};  ///< Summed over each of several runs of scans in which it turned.
  };

  void follow(const LaserScan& scan);
  /// Drops the hypotheses that fit worse than another by this many standard errors.
  void drop_worse(double sigmas);

  SensorTrack track_;
  double scans_ = 0.0;
  double returns_ = 0.0;
  ChassisSurvey survey_;
  std::deque<LaserScan> waiting_;  ///< For the survey.
  LaserModel model_;
  std::vector<Hypothesis> hypotheses_;  ///< What the messages say comes first.
  std::size_t turning_scans_ = 0;
  std::optional<Stamp> last_ns_;
  double period_s_ = 0.0;
  double turned_ = 0.0;  ///< Since the survey was ready.
};

}  // namespace fastcal::io

#pragma once

#include "odometry/lidar/informative.hpp"
#include "odometry/lidar/kiss_process.hpp"
#include "odometry/lidar/sweep_matcher.hpp"
#include "odometry/odometry.hpp"

namespace fastcal::io {

/// A lidar's odometry: KISS-ICP finds each pose, and matching planes sharpens it. KISS-ICP is started only once the
/// lidar or the guide has moved. With the poses of a `guide` on the same rig, which must outlive it, only the
/// informative clouds are registered.
class CloudOdometry final : public Odometry {
 public:
  CloudOdometry(const Spool<Observation>& guide, std::string python);

  bool wants(const RawHeader& header) override;
  /// Throws Error when KISS-ICP is needed and fails.
  void take(const RawHeader& header, const RawFrame& frame) override;
  void miss(const std::string& why) override;
  /// Throws Error when no cloud gave a pose.
  SensorTrack finish() override;
  std::vector<Observation> take_poses() override;

 private:
  void start_segment(const CloudPoints& points);
  [[nodiscard]] bool stands_still(const CloudPoints& points);
  void follow(const CloudPoints& points, double seconds);
  void keep(const CloudPoints& points);

  InformativeClouds informative_;
  std::size_t seen_ = 0;
  std::size_t missed_ = 0;
  std::string first_problem_;

  std::string python_;
  std::optional<KissProcess> kiss_;
  CloudPoints first_;  ///< Of the segment, until KISS-ICP has it.
  SweepMatcher matcher_;

  LidarState state_;
  SensorTrack track_;
  std::size_t in_segment_ = 0;
  std::size_t registered_ = 0;
  std::size_t keep_every_ = 1;
};

}  // namespace fastcal::io

#pragma once

#include "odometry/lidar/informative.hpp"
#include "odometry/lidar/kiss_process.hpp"
#include "odometry/odometry.hpp"

namespace fastcal::io {

/// A lidar's odometry, by KISS-ICP. With the poses of a `guide` on the same rig, which must outlive it, only the
/// informative clouds are registered.
class CloudOdometry final : public Odometry {
 public:
  CloudOdometry(std::string topic, std::string frame, const Spool<Observation>& guide, const std::string& python)
      : topic_(std::move(topic)), frame_(std::move(frame)), informative_(guide), kiss_(python) {}

  [[nodiscard]] std::vector<std::string> topics() const override { return {topic_}; }
  bool wants(const RawHeader& header) override;
  void take(const RawHeader& header, const RawFrame& frame) override;
  void miss(const std::string& why) override;
  /// Throws Error when no cloud gave a pose.
  SensorTrack finish() override;

 private:
  void keep(const CloudPoints& points);

  std::string topic_;
  std::string frame_;
  InformativeClouds informative_;
  KissProcess kiss_;
  SensorTrack track_;
  std::uint32_t sweeps_ = 0;  ///< Since the last cloud that was registered.
  Stamp last_ns_ = 0;
  std::size_t in_segment_ = 0;
  std::size_t seen_ = 0;
  std::size_t registered_ = 0;
  std::size_t missed_ = 0;
  std::string first_problem_;
  std::size_t keep_every_ = 1;
};

}  // namespace fastcal::io

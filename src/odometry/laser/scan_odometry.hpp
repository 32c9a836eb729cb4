#pragma once

#include <optional>

#include "odometry/laser/key_scan.hpp"
#include "odometry/odometry.hpp"

namespace fastcal::io {

/// A 2D laser's odometry, from its scans alone. It takes no hint from the wheels, which it is to be compared with.
class ScanOdometry final : public Odometry {
 public:
  explicit ScanOdometry(std::string topic) : topic_(std::move(topic)) {}

  [[nodiscard]] std::vector<std::string> topics() const override { return {topic_}; }
  bool wants(const RawHeader& header) override { return header.type == RawHeader::Type::scan; }
  /// Each pose has the stamp of its scan's middle beam.
  void take(const RawHeader& header, const RawFrame& frame) override;
  SensorTrack finish() override { return std::move(track_); }
  [[nodiscard]] double returns_per_scan() const { return scans_ > 0.0 ? returns_ / scans_ : 0.0; }

 private:
  /// As they would lie had all beams been taken with the middle one, going by the last step.
  [[nodiscard]] ScanPoints points_of(const LaserScan& scan) const;
  [[nodiscard]] ScanMatch match(const LaserScan& scan);

  std::string topic_;
  SensorTrack track_;
  double scans_ = 0.0;
  double returns_ = 0.0;
  std::unique_ptr<KeyScan> key_;
  Eigen::Isometry2d T_world_key_ = Eigen::Isometry2d::Identity();
  Eigen::Isometry2d T_key_last_ = Eigen::Isometry2d::Identity();
  Eigen::Isometry2d step_ = Eigen::Isometry2d::Identity();  ///< From the scan before the last to the last.
  double key_overlap_ = 0.0;                                ///< That of the first match against this key.
  std::optional<Stamp> last_ns_;
  double period_s_ = 0.0;
};

}  // namespace fastcal::io

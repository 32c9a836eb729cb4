#include "odometry/laser/scan_odometry.hpp"

#include <utility>

#include <algorithm>
#include "geometry/rotation.hpp"
#include "geometry/time.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kMatchedPoints = 400;
constexpr double kLeastOverlap = 0.3;  // Scans of other places overlap by less.
constexpr double kKeptOverlap = 0.75;  // Of what it was at first. Below it, the match is doubted and the key renewed.
// Errors add up only from key to key, so keys are as far apart as matching easily reaches.
constexpr double kKeyDistance = 0.7;
constexpr double kKeyAngle = 0.5;
constexpr double kSearchAngle = 0.25;  // Between starts, when a turn began or ended faster than matching follows.

double angle_of(const Eigen::Isometry2d& T) { return std::atan2(T(1, 0), T(0, 0)); }

ScanPoints thinned(const ScanPoints& points) {
  ScanPoints some;
  for (std::size_t i = 0; i < points.size(); i += points.size() / kMatchedPoints + 1) some.push_back(points[i]);
  return some;
}

double sweep_seconds(const LaserScan& scan) {
  const double seconds = scan.time_increment * static_cast<double>(scan.ranges.size());
  return seconds > 0.0 && seconds < 1.0 ? seconds : 0.0;
}

}  // namespace

ScanPoints ScanOdometry::points_of(const LaserScan& scan) const {
  const double sweep = period_s_ > 0.0 ? std::min(sweep_seconds(scan) / period_s_, 1.0) : 0.0;  // In steps.
  const double turn = angle_of(step_);
  ScanPoints points;
  points.reserve(scan.ranges.size());
  for (std::size_t i = 0; i < scan.ranges.size(); ++i) {
    const double share = sweep * (static_cast<double>(i) / static_cast<double>(scan.ranges.size()) - 0.5);
    const double angle = scan.angle_min + static_cast<double>(i) * scan.angle_increment + share * turn;
    const Eigen::Vector2d point =
        scan.ranges[i] * Eigen::Vector2d(std::cos(angle), std::sin(angle)) + share * step_.translation();
    if (point.allFinite()) points.push_back(point);
  }
  return points;
}

ScanMatch ScanOdometry::match(const LaserScan& scan) {
  const ScanPoints points = thinned(points_of(scan));
  ScanMatch best = key_->match(points, T_key_last_ * step_);
  for (const double turns : {0.0, 1.0, -1.0, 2.0, -2.0}) {
    if (best.overlap > std::max(kLeastOverlap, kKeptOverlap * key_overlap_)) break;
    const ScanMatch other = key_->match(points, T_key_last_ * Eigen::Rotation2Dd(turns * kSearchAngle));
    if (kKeptOverlap * other.overlap > best.overlap) best = other;
  }
  step_ = best.overlap > kLeastOverlap ? T_key_last_.inverse() * best.T_key_scan : Eigen::Isometry2d::Identity();
  // Now that the step is known, so is the skew of this very scan.
  if (sweep_seconds(scan) > 0.0 && best.overlap > kLeastOverlap)
    best = key_->match(thinned(points_of(scan)), best.T_key_scan);
  return best;
}

void ScanOdometry::take(const RawHeader& /*header*/, const RawFrame& frame) {
  const auto& scan = std::get<LaserScan>(frame);
  scans_ += 1.0;
  returns_ += static_cast<double>(
      std::count_if(scan.ranges.begin(), scan.ranges.end(), [](float range) { return std::isfinite(range); }));
  constexpr double kPeriodGain = 0.05;
  const double seconds = to_seconds(scan.stamp_ns - std::exchange(last_ns_, scan.stamp_ns).value_or(scan.stamp_ns));
  if (seconds > 0.0 && seconds < 1.0) period_s_ += (period_s_ > 0.0 ? kPeriodGain : 1.0) * (seconds - period_s_);

  const ScanMatch found = key_ ? match(scan) : ScanMatch{};
  const bool tracked = found.overlap > kLeastOverlap;
  if (tracked) T_key_last_ = found.T_key_scan;
  if (key_overlap_ == 0.0) key_overlap_ = found.overlap;
  const Eigen::Isometry2d T_world_laser = T_world_key_ * T_key_last_;
  const Pose pose({T_world_laser(0, 2), T_world_laser(1, 2), 0.0},
                  exp_rotation(angle_of(T_world_laser) * Vector3::UnitZ()));
  const bool is_shown = !key_ || (tracked && found.determined);
  track_.poses.push_back({scan.stamp_ns + to_stamp(0.5 * sweep_seconds(scan)),
                          is_shown ? to_coordinates(pose) : Coordinates::Constant(NAN)});

  if (!tracked || found.overlap < kKeptOverlap * key_overlap_ || T_key_last_.translation().norm() > kKeyDistance ||
      std::abs(angle_of(T_key_last_)) > kKeyAngle) {
    key_ = std::make_unique<KeyScan>(points_of(scan), std::abs(scan.angle_increment));
    T_world_key_ = Eigen::Translation2d(T_world_laser.translation()) * Eigen::Rotation2Dd(angle_of(T_world_laser));
    T_key_last_.setIdentity();
    key_overlap_ = 0.0;
  }
}

}  // namespace fastcal::io

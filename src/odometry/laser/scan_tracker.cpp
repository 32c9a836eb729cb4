#include "odometry/laser/scan_tracker.hpp"

#include <algorithm>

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

}  // namespace

double ScanTracker::turn() const { return angle_of(step_); }

ScanPoints ScanTracker::deskewed(const CloudPoints& points, double period_s) const {
  // A step shows the velocity half a period ago, and that lag would pass for a millimetre of lever arm.
  const double turn = 1.5 * angle_of(step_) - 0.5 * angle_of(step_before_);
  const Eigen::Vector2d travel = 1.5 * step_.translation() - 0.5 * step_before_.translation();
  ScanPoints placed;
  placed.reserve(points.size());
  for (const Eigen::Vector4f& point : points) {
    const double steps = period_s > 0.0 ? std::clamp(point.w() / period_s, -0.5, 0.5) : 0.0;
    const Eigen::Vector2d place = point.head<2>().cast<double>();
    placed.emplace_back(steps == 0.0 ? place : Eigen::Rotation2Dd(steps * turn) * place + steps * travel);
  }
  return placed;
}

ScanMatch ScanTracker::match(const CloudPoints& timed, double period_s) {
  const ScanPoints points = thinned(deskewed(timed, period_s));
  ScanMatch best = key_->match(points, T_key_last_ * step_);
  for (const double turns : {0.0, 1.0, -1.0, 2.0, -2.0}) {
    if (best.overlap > std::max(kLeastOverlap, kKeptOverlap * key_overlap_)) break;
    const ScanMatch other = key_->match(points, T_key_last_ * Eigen::Rotation2Dd(turns * kSearchAngle));
    if (kKeptOverlap * other.overlap > best.overlap) best = other;
  }
  step_before_ = step_;
  step_ = best.overlap > kLeastOverlap ? T_key_last_.inverse() * best.T_key_scan : Eigen::Isometry2d::Identity();
  // Now that the step is known, so is the skew of this very scan.
  if (best.overlap > kLeastOverlap && timed.front().w() != timed.back().w())
    best = key_->match(thinned(deskewed(timed, period_s)), best.T_key_scan);
  return best;
}

double ScanTracker::take(const CloudPoints& points, double beam_angle, Stamp stamp_ns, double period_s) {
  const ScanMatch found = key_ ? match(points, period_s) : ScanMatch{};
  const bool tracked = found.overlap > kLeastOverlap;
  if (tracked) T_key_last_ = found.T_key_scan;
  if (key_overlap_ == 0.0) key_overlap_ = found.overlap;
  const Eigen::Isometry2d T_world_laser = T_world_key_ * T_key_last_;
  const Pose pose({T_world_laser(0, 2), T_world_laser(1, 2), 0.0},
                  exp_rotation(angle_of(T_world_laser) * Vector3::UnitZ()));
  const bool is_shown = !key_ || (tracked && found.determined);
  // Along a bare corridor its position only drifts.
  is_still_ =
      is_still_ && (!key_ || tracked) && !has_moved({is_shown ? pose.translation : Vector3::Zero(), pose.rotation});
  poses_.push_back({stamp_ns, is_shown ? to_coordinates(pose) : Coordinates::Constant(NAN)});

  if (!tracked || found.overlap < kKeptOverlap * key_overlap_ || T_key_last_.translation().norm() > kKeyDistance ||
      std::abs(angle_of(T_key_last_)) > kKeyAngle) {
    key_ = std::make_unique<KeyScan>(deskewed(points, period_s), beam_angle);
    T_world_key_ = Eigen::Translation2d(T_world_laser.translation()) * Eigen::Rotation2Dd(angle_of(T_world_laser));
    T_key_last_.setIdentity();
    key_overlap_ = 0.0;
  }
  return found.fit;
}

}  // namespace fastcal::io

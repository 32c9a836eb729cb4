#include "odometry/lidar/cloud_odometry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "geometry/time.hpp"
#include "odometry/velocity.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kFewestPoints = 100;
constexpr std::size_t kUnsettledClouds = 3;  // At the start of a segment, registration has no velocity and no map.
constexpr Stamp kLongestSilenceNs = 1'000'000'000;
constexpr std::size_t kKeptClouds = 64;
constexpr std::size_t kKeptPoints = 6000;
constexpr std::size_t kRegisteredPoints = 10000;  // KISS-ICP thins them to far fewer.
constexpr double kKissSlackM = 0.15;              // How far from their planes KISS-ICP leaves the points.
constexpr double kStartingSlackM = 0.5;           // The same for a lidar that may just have set off.
constexpr double kLeastStillFit = 0.2;            // A sparse sweep has planes for about twice this share of its points.

std::vector<Eigen::Vector3f> without_skew(const CloudPoints& points, const Vector6& velocity) {
  std::vector<Eigen::Vector3f> placed;
  placed.reserve(points.size());
  for (const Eigen::Vector4f& point : points) placed.emplace_back(deskewed(point, velocity).cast<float>());
  return placed;
}

}  // namespace

CloudOdometry::CloudOdometry(const Spool<Observation>& guide, std::string python)
    : informative_(guide), python_(std::move(python)) {
  track_.is_still = is_parked(guide);
}

bool CloudOdometry::wants(const RawHeader& header) {
  ++seen_;
  return header.type == RawHeader::Type::cloud && informative_.choose(header.stamp_ns);
}

void CloudOdometry::take(const RawHeader& header, const RawFrame& frame) {
  const CloudPoints points = sampled(timed_points(std::get<Cloud>(frame)), kRegisteredPoints);
  if (points.size() < kFewestPoints) return;
  const Stamp since_ns = header.stamp_ns - std::exchange(track_.last_ns, header.stamp_ns);
  if (registered_ == 0) {
    track_.lead_ns = to_stamp(std::get<Cloud>(frame).middle_s);
    track_.first_ns = header.stamp_ns - track_.lead_ns;
    track_.breadth = breadth_of(std::get<Cloud>(frame).points);
  }
  track_.is_still = track_.is_still && (registered_ == 0 || stands_still(points));
  if (registered_ == 0 || (!track_.is_still && std::abs(since_ns) > kLongestSilenceNs)) {
    start_segment(points);
  } else if (!track_.is_still) {
    follow(points, to_seconds(since_ns));
  }
  if (!track_.is_still && registered_ <= kUnsettledClouds) track_.poses = {};
  if (registered_++ % keep_every_ == 0) keep(std::get<Cloud>(frame).points);
  if (++in_segment_ <= kUnsettledClouds && !track_.is_still) return;

  const bool after_gap = in_segment_ == kUnsettledClouds + 1 && registered_ > in_segment_ && !track_.is_still;
  track_.poses.push_back({header.stamp_ns, to_coordinates(state_.T_world_lidar), after_gap});
}

void CloudOdometry::start_segment(const CloudPoints& points) {
  in_segment_ = 0;
  first_ = points;
  matcher_ = {};

  matcher_.offer(points, state_ = {});
}

bool CloudOdometry::stands_still(const CloudPoints& points) {
  const SweepMatcher::Match match = matcher_.match(points, {}, kStartingSlackM);
  if (match.fit < kLeastStillFit || has_moved(match.state.T_world_lidar)) return false;
  state_ = match.state;
  return true;
}

void CloudOdometry::follow(const CloudPoints& points, double seconds) {
  if (!kiss_) kiss_.emplace(python_);
  if (!first_.empty()) kiss_->register_cloud(without_skew(std::exchange(first_, {}), Vector6::Zero()), std::nullopt);
  const Pose motion = kiss_->register_cloud(without_skew(points, state_.velocity), motion_at(state_.velocity, seconds));
  const Pose T_world_last = state_.T_world_lidar;
  const auto mean_velocity = [&](const Pose& step) {
    return seconds > 0.0 ? velocity_of(step, seconds) : state_.velocity;
  };
  state_ = matcher_.match(points, {T_world_last * motion, mean_velocity(motion)}, kKissSlackM).state;
  // The first sweep was kept with its skew, which those laid on it copy. Only their poses show the velocity.
  if (in_segment_ < kUnsettledClouds) {
    state_.velocity = mean_velocity(T_world_last.inverse() * state_.T_world_lidar);
    matcher_ = {};
  }
  matcher_.offer(points, state_);
}

void CloudOdometry::miss(const std::string& why) {
  if (missed_++ == 0) first_problem_ = why;
}

SensorTrack CloudOdometry::finish() {
  const std::string damage = missed_ == 0 ? "" : fmt::format("; {} could not be decoded ({})", missed_, first_problem_);
  track_.method =
      fmt::format("{} of {} clouds registered{}{}", registered_, seen_, kiss_ ? " by KISS-ICP" : "", damage);
  if (track_.poses.empty()) throw Error("it gives no poses: " + track_.method);
  track_.last_ns -= track_.lead_ns;
  return std::move(track_);
}

std::vector<Observation> CloudOdometry::take_poses() {
  track_.keyframes.clear();
  const Spool<Observation> poses = std::exchange(track_.poses, {});
  return {poses.begin(), poses.end()};
}

void CloudOdometry::keep(const CloudPoints& points) {
  std::vector<CloudPoints>& kept = track_.keyframes;
  CloudPoints& some = kept.emplace_back();
  // An odd stride visits every ring of a cloud that is stored by columns.
  for (std::size_t i = 0; i < points.size(); i += (points.size() / kKeptPoints) | 1U) some.push_back(points[i]);
  if (kept.size() < kKeptClouds) return;
  for (std::size_t i = 1; i < kKeptClouds / 2; ++i) kept[i] = std::move(kept[2 * i]);
  kept.resize(kKeptClouds / 2);
  keep_every_ *= 2;
}

}  // namespace fastcal::io

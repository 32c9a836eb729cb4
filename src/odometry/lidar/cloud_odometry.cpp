#include "odometry/lidar/cloud_odometry.hpp"

#include <fmt/format.h>

#include <utility>

#include "io/escape.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kFewestPoints = 100;
constexpr std::size_t kUnsettledClouds = 3;  // At the start of a segment, registration has no velocity and no map.
constexpr Stamp kLongestSilenceNs = 1'000'000'000;
constexpr std::size_t kKeptClouds = 64;
constexpr std::size_t kKeptPoints = 6000;

}  // namespace

bool CloudOdometry::wants(const RawHeader& header) {
  ++seen_;
  if (header.type != RawHeader::Type::cloud || header.frame != frame_) return false;
  ++sweeps_;
  return informative_.choose(header.stamp_ns);
}

void CloudOdometry::take(const RawHeader& header, const RawFrame& frame) {
  const CloudPoints& points = std::get<Cloud>(frame).points;
  if (points.size() < kFewestPoints) return;
  if (std::abs(header.stamp_ns - std::exchange(last_ns_, header.stamp_ns)) > kLongestSilenceNs) in_segment_ = 0;
  const Pose T_world_lidar = kiss_.register_cloud(points, in_segment_ == 0 ? 0 : sweeps_);
  sweeps_ = 0;
  if (++in_segment_ > kUnsettledClouds) {
    const bool after_gap = in_segment_ == kUnsettledClouds + 1 && !track_.poses.empty();
    track_.poses.push_back({header.stamp_ns, to_coordinates(T_world_lidar), after_gap});
  }
  if (registered_++ % keep_every_ == 0) keep(points);
}

void CloudOdometry::miss(const std::string& why) {
  if (missed_++ == 0) first_problem_ = why;
}

SensorTrack CloudOdometry::finish() {
  const std::string damage = missed_ == 0 ? "" : fmt::format("; {} could not be decoded ({})", missed_, first_problem_);
  track_.method = fmt::format("{} of {} clouds registered by KISS-ICP{}", registered_, seen_, damage);
  if (track_.poses.empty()) throw Error(fmt::format("{} gives no poses: {}", printable(topic_), track_.method));
  return std::move(track_);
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

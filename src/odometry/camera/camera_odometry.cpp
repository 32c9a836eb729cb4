#include "odometry/camera/camera_odometry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fastcal/error.hpp"
#include "geometry/quantile.hpp"
#include "geometry/time.hpp"
#include "io/escape.hpp"
#include "odometry/camera/shared_unit.hpp"
#include "read/pictures.hpp"

namespace fastcal::io {
namespace {

constexpr double kMostFollowedPixels = 600e3;     // More would cost time, and a patch would cover too little.
constexpr Stamp kLongestStepNs = 600'000'000;     // A velocity predicts no further.
constexpr Stamp kShortestStepNs = 25'000'000;     // Faster cameras are thinned.
constexpr Stamp kFurthestPartnerNs = 20'000'000;  // Some drivers stamp the two on arrival.
constexpr std::size_t kMostWaiting = 30;          // A recorder may write one topic a second late.
constexpr Stamp kDenseEveryNs = 450'000'000;
constexpr double kUsualDepthOffset = 0.02;  // Half a pixel of a small stereo pair's disparity.
constexpr std::size_t kStillEvery = 25;

int shrink_for(const Lens& lens) {
  return static_cast<int>(std::ceil(std::sqrt(static_cast<double>(lens.width) * lens.height / kMostFollowedPixels)));
}

CameraModel shrunk(CameraModel model, int factor) {
  model.view.lens = model.view.lens.shrunk(factor);
  if (model.kind == CameraModel::Kind::stereo) model.partner.lens = model.partner.lens.shrunk(factor);
  return model;
}

}  // namespace

void CameraOdometry::Damage::note(const std::string& why) {
  if (count++ == 0) first = why;
}

CameraOdometry::CameraOdometry(CameraModel model, const Interval& recorded, const Spool<Observation>& guide,
                               bool is_dense)
    : recorded_(std::move(model)),
      shrink_(shrink_for(recorded_.view.lens)),
      kept_{shrunk(recorded_, shrink_), recorded_},
      guide_(guide),
      stretches_(stretches_to_follow(recorded, guide)),
      is_dense_(is_dense && recorded_.kind != CameraModel::Kind::monocular),
      tracker_(kept_.model.view.lens, recorded_.kind != CameraModel::Kind::monocular, log_) {}

bool CameraOdometry::wants(const RawHeader& header) {
  seen_ += header.topic == recorded_.view.topic ? 1 : 0;
  return std::any_of(stretches_.begin(), stretches_.end(), [&](const Interval& one) {
    return header.stamp_ns >= one.begin_ns && header.stamp_ns < one.end_ns;
  });
}

void CameraOdometry::miss(const std::string& why) { undecoded_.note(why); }

void CameraOdometry::take(const RawHeader& header, const RawFrame& frame) {
  const auto& image = std::get<Image>(frame);
  const bool is_own = header.topic == recorded_.view.topic;
  // A sensor has noise, so a repeated image is a frozen stream.
  const std::size_t hash = std::hash<std::string>()(image.bytes);
  if (std::exchange(last_hashes_[is_own ? 0 : 1], hash) == hash) return;
  (is_own ? pictures_ : partners_).push_back(image);
  if (partners_.size() > kMostWaiting) partners_.pop_front();
  const auto is_ready = [&] {
    return recorded_.kind == CameraModel::Kind::monocular || pictures_.size() > kMostWaiting ||
           (!partners_.empty() && partners_.back().stamp_ns >= pictures_.front().stamp_ns);
  };
  while (!pictures_.empty() && is_ready()) follow_oldest();
}

void CameraOdometry::follow_oldest() {
  const Image image = std::move(pictures_.front());
  pictures_.pop_front();
  const auto apart = [&](const Image& other) { return std::abs(other.stamp_ns - image.stamp_ns); };
  while (partners_.size() > 1 && apart(partners_[1]) <= apart(partners_[0])) partners_.pop_front();
  const bool is_paired = !partners_.empty() && apart(partners_[0]) <= kFurthestPartnerNs;
  const Stamp step_ns = image.stamp_ns - last_ns_;
  if (step_ns < kShortestStepNs && step_ns > -kLongestStepNs && followed_ > 0) return;

  Picture picture;
  try {
    picture = shrunk(to_picture(image, recorded_.view.lens.width, recorded_.view.lens.height), shrink_);
  } catch (const Error& error) {
    return unusable_.note(error.what());
  }
  if (std::abs(step_ns) > kLongestStepNs) tracker_.close();
  last_ns_ = image.stamp_ns;
  paired_ += is_paired ? 1 : 0;
  const VisualTracker::Ranger ranger = [&](const Pyramid& own, std::vector<Corner>& corners) {
    if (is_paired) range(partners_[0], own, corners);
  };
  tracker_.add(image.stamp_ns, std::move(picture), ranger);
  if (is_dense_ && is_paired && std::abs(image.stamp_ns - dense_ns_) >= kDenseEveryNs) {
    dense_ns_ = image.stamp_ns;
    log_.points.push_back({image.stamp_ns, tracker_.dense_points(ranger)});
  }
  if (++followed_ % kStillEvery == 0) keep_still(image.stamp_ns);
}

void CameraOdometry::range(const Image& partner, const Pyramid& own, std::vector<Corner>& corners) try {
  const Lens& lens = recorded_.partner.lens;
  if (recorded_.kind == CameraModel::Kind::depth)
    return range_by_depth(kept_.model, to_depth_map(partner, lens.width, lens.height), corners);
  range_by_stereo(kept_.model, own, shrunk(to_picture(partner, lens.width, lens.height), shrink_), corners);
} catch (const Error& error) {
  unusable_.note(recorded_.partner.topic + ": " + error.what());
}

/// A late one, since the answer holds at the end, and one with many corners.
void CameraOdometry::keep_still(Stamp stamp_ns) {
  std::vector<std::vector<Pixel>> trails = tracker_.trails();
  if (trails.empty() || 4 * trails.size() < 3 * trails_in_still_) return;
  trails_in_still_ = std::max(trails_in_still_, trails.size());

  kept_.still = {stamp_ns, vision().to_jpeg(tracker_.picture()), std::move(trails)};
}

std::vector<Observation> CameraOdometry::take_poses() {
  constexpr Stamp kLongestWaitNs = 1'200'000'000;  // A moving camera's poses hardly change after that.
  constexpr double kRangeGain = 0.05;
  tracker_.release(last_ns_ - kLongestWaitNs);
  for (const CameraPoints& some : std::exchange(log_.points, {})) {
    std::vector<double> ranges;
    for (const Eigen::Vector4f& point : some.points) ranges.push_back(point.head<3>().norm());
    kept_.typical_range +=
        (kept_.typical_range > 0.0 ? kRangeGain : 1.0) * (quantile(ranges, 0.5) - kept_.typical_range);
  }
  std::vector<Observation> poses;
  for (const StampedPose& pose : std::exchange(log_.poses, {})) poses.push_back(Observation::of(pose));
  return poses;
}

const CameraTrack* CameraOdometry::camera_so_far() {
  if (const std::size_t damaged = undecoded_.count + unusable_.count; damaged > 0) {
    kept_.damage =
        fmt::format("images left out: {} ({})", damaged, unusable_.count > 0 ? unusable_.first : undecoded_.first);
  }
  kept_.errors = log_.lens.errors();
  kept_.sigmas = log_.lens.sigmas();
  kept_.windows = log_.lens.windows();
  kept_.readout_s = log_.readout_s();
  return &kept_;
}

SensorTrack CameraOdometry::finish() {
  while (!pictures_.empty()) follow_oldest();
  tracker_.close();
  constexpr std::array kKinds{"monocular", "stereo with ", "depth from "};
  SensorTrack track;
  track.method = fmt::format("{}{}, {} of {} pictures followed", kKinds[static_cast<std::size_t>(recorded_.kind)],
                             printable(recorded_.partner.topic), log_.poses.size(), seen_);
  camera_so_far();
  if (log_.poses.empty()) {
    const bool is_unpaired = recorded_.kind != CameraModel::Kind::monocular && 2 * paired_ < followed_;
    throw Error("it gives no poses: " +
                (2 * (undecoded_.count + unusable_.count) > followed_ ? kept_.damage
                 : is_unpaired ? "its stamps are over 20 ms from those of " + printable(recorded_.partner.topic) +
                                     ". Ignore that topic to use it as a monocular camera"
                 : followed_ == 1 && seen_ > 1
                     ? "it repeats one picture"
                     : "its pictures show no motion that can be followed, as when it is at rest, dark or covered"));
  }
  if (recorded_.kind == CameraModel::Kind::monocular) share_unit(guide_, log_);
  for (const StampedPose& pose : log_.poses) track.poses.push_back(Observation::of(pose));
  track.first_ns = log_.poses.front().stamp_ns;
  track.last_ns = log_.poses.back().stamp_ns;
  kept_.depth_offset = log_.depth_offset();
  const auto depth_offset = static_cast<float>(kept_.depth_offset);
  kept_.depth_offset_sigma =
      std::min(kUsualDepthOffset, std::hypot(log_.depths.errors()[0] - depth_offset, log_.depths.sigmas()[0]));
  std::vector<double> ranges;
  for (CameraPoints& some : log_.points) {
    for (Eigen::Vector4f& point : some.points) {
      point.head<3>() /= std::max(1.0F + depth_offset * point.z(), 0.1F);
      ranges.push_back(point.head<3>().norm());
    }
  }
  kept_.typical_range = quantile(ranges, 0.5);
  kept_.points = std::move(log_.points);
  track.camera = std::move(kept_);
  return track;
}

}  // namespace fastcal::io

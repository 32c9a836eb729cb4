#include "odometry/camera/local_map.hpp"

#include <algorithm>
#include <utility>

#include "geometry/time.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kFreeKeyframes = 8;
constexpr std::size_t kAdjustEvery = 2;
constexpr std::size_t kLensEvery = 12;  // Windows that share no keyframe, so that their scatter gives the sigma.
constexpr std::size_t kShortestRun = 5;

}  // namespace

double CameraLog::readout_s() const {
  constexpr double kQuickestReadoutS = 0.003;  // Of rolling shutters.
  return lens.clear(kReadout, kQuickestReadoutS);
}

double CameraLog::depth_offset() const {
  constexpr double kHarmlessOffset = 0.002;  // A hundredth of the depth at five metres.
  return depths.clear(0, kHarmlessOffset);
}

LocalMap::Handle LocalMap::add(Landmark landmark) {
  if (landmark.is_measured) {
    landmark.correction = log_.depth_offset() * landmark.anchor.bearing.z();
    landmark.estimate.value = landmark.prior.value += landmark.correction;
  }
  landmark.anchor.keyframe = window_.end() - 1;
  return landmarks_.insert(landmarks_.end(), std::move(landmark));
}

void LocalMap::add_keyframe(Stamp stamp_ns, const CameraPose& camera) {
  window_.poses.push_back(camera);
  frames_.push_back({stamp_ns});
}

void LocalMap::add_between(Stamp stamp_ns, const CameraPose& camera) {
  frames_.back().between.emplace_back(stamp_ns, window_.poses.back().pose().inverse() * camera.pose());
}

void LocalMap::sight(Handle landmark, Sighting sighting) {
  sighting.keyframe = window_.end() - 1;
  landmark->sightings.push_back(sighting);
  const Reprojection r(*landmark, window_.at(landmark->anchor.keyframe), window_.poses.back(), sighting);
  const double variance = window_.noise * window_.noise;
  InverseRange& range = landmark->estimate;
  range.variance = 1.0 / (1.0 / range.variance + r.by_range.squaredNorm() / variance);
  range.value -= range.variance * r.by_range.dot(r.error) / variance;
}

void LocalMap::take_velocity(const Vector6& velocity) {
  const double readout = readout_s();
  for (Landmark& landmark : landmarks_) {
    Sighting& newest = landmark.sightings.empty() ? landmark.anchor : landmark.sightings.back();
    if (newest.keyframe + 1 == window_.end()) newest.allow_for_shutter(readout, velocity, landmark.estimate.value);
  }
  if (window_.end() < checked_ + kLensEvery || is_foreign_) return;
  checked_ = window_.end();
  LensEquations lens = lens_equations(window_, checked_ - kLensEvery, all());
  lens.weighted += readout * lens.information.col(kReadout);
  log_.lens.add(lens);
  if (is_metric_) log_.depths.add(depth_equations(window_, checked_ - kLensEvery, all()));
}

void LocalMap::take_noise(double noise) {
  constexpr double kGain = 0.2;
  window_.noise *= std::pow(noise / window_.noise, kGain);
}

std::vector<Landmark*> LocalMap::all() {
  std::vector<Landmark*> pointers;
  pointers.reserve(landmarks_.size());
  for (Landmark& landmark : landmarks_) pointers.push_back(&landmark);
  return pointers;
}

void LocalMap::refine() {
  const std::size_t end = window_.end();
  if (end % kAdjustEvery == 0 || end <= kShortestRun)
    adjust(window_, std::max(end, kFreeKeyframes + 1) - kFreeKeyframes, all());

  if (window_.poses.size() > kLongestTrack) settle_oldest();
}

void LocalMap::close() {
  while (window_.end() >= kShortestRun && !empty()) settle_oldest();
  window_ = {0, {}, window_.noise};
  checked_ = 0;
  has_logged_ = false;
  frames_.clear();
  landmarks_.clear();
}

void LocalMap::release(Stamp until_ns) {
  for (std::size_t i = 0; i < frames_.size() && frames_[i].stamp_ns <= until_ns; ++i) log_poses(i, until_ns);
}

void LocalMap::log_poses(std::size_t index, Stamp until_ns) {
  Frames& frames = frames_[index];
  const auto end =
      std::find_if(frames.between.begin(), frames.between.end(), [&](const auto& one) { return one.first > until_ns; });
  const bool is_new = !std::exchange(frames.is_logged, true);
  if (!is_foreign_ && window_.end() >= kShortestRun) {
    const Pose T_world_keyframe = window_.poses[index].pose();
    const auto add = [&](Stamp stamp_ns, const Pose& T_world_camera) {
      const bool starts_run = !std::exchange(has_logged_, true);
      log_.poses.push_back({stamp_ns, T_world_camera, starts_run && std::exchange(log_.has_begun, true)});
    };
    if (is_new) add(frames.stamp_ns, T_world_keyframe);
    std::for_each(frames.between.begin(), end, [&](const auto& one) { add(one.first, T_world_keyframe * one.second); });
  }
  frames.between.erase(frames.between.begin(), end);
}

void LocalMap::settle_oldest() {
  CloudPoints points;
  for (; !landmarks_.empty() && landmarks_.front().anchor.keyframe == window_.first; landmarks_.pop_front()) {
    if (landmarks_.front().sightings.size() > 1 && landmarks_.front().is_measured == is_metric_)
      add_point(landmarks_.front(), points);
  }
  log_poses(0, kMaxStamp);
  if (!is_foreign_ && !points.empty()) log_.points.push_back({frames_.front().stamp_ns, std::move(points)});
  window_.poses.pop_front();
  frames_.pop_front();
  ++window_.first;
}

}  // namespace fastcal::io

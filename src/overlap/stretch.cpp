#include "overlap/stretch.hpp"

#include <algorithm>
#include <utility>

#include "geometry/quantile.hpp"
#include "geometry/time.hpp"
#include "odometry/entropy.hpp"
#include "odometry/velocity.hpp"

namespace fastcal::io {
namespace {

constexpr Stamp kLongestKnotStepNs = 700'000'000;  // A cubic does not follow a robot over more.

constexpr std::size_t kMostKnots = 250;  // A robot may rest for hours between two keyframes.

constexpr double kSteadyShare = 0.8;

struct TrackKeyframe {
  std::size_t index;
  std::size_t piece;  ///< Of the track, between its gaps.
  Pose T_world_sensor;
};

std::vector<TrackKeyframe> keyframes_of(const SensorTrack& track, Stamp since_ns, const Options& options) {
  std::vector<TrackKeyframe> keyframes;
  std::size_t piece = 0;
  Stamp last_ns = kMaxStamp;
  for (std::size_t i = 0; i < track.poses.size(); ++i) {
    const Observation sample = track.poses[i];
    const bool is_usable = sample.values.allFinite() && sample.stamp_ns >= since_ns;
    const Stamp step_ns = sample.stamp_ns - std::exchange(last_ns, is_usable ? sample.stamp_ns : kMaxStamp);
    if (!is_usable) continue;
    if (sample.after_gap || step_ns <= 0 || step_ns > kLongestKnotStepNs || i - keyframes.back().index > kMostKnots)
      ++piece;
    if (!keyframes.empty() && keyframes.back().piece == piece) {
      const Vector6 apart = difference(sample.pose(), keyframes.back().T_world_sensor);
      if (apart.head<3>().norm() < options.keyframe_translation_m &&
          apart.tail<3>().norm() < options.keyframe_rotation_rad)
        continue;
    }
    keyframes.push_back({i, piece, sample.pose()});
  }
  return keyframes;
}

double entropy_of(const TrackKeyframe* first, const TrackKeyframe* end) {
  MountEntropy entropy;
  for (const TrackKeyframe* keyframe = first; keyframe != end; ++keyframe)
    entropy.add(first->T_world_sensor.inverse() * keyframe->T_world_sensor);
  return entropy.value();
}

}  // namespace

Stretch::Stretch(const SensorTrack& track, const std::vector<std::size_t>& keyframes)
    : start_ns_(track.poses[keyframes.front()].stamp_ns), keyframes_(keyframes) {
  const Pose T_start_world = track.poses[keyframes.front()].pose().inverse();
  for (std::size_t i = keyframes.front(); i <= keyframes.back(); ++i) {
    const Observation sample = track.poses[i];
    knots_.push_back({{T_start_world * sample.pose()}, to_seconds(sample.stamp_ns - start_ns_)});
  }
  std::vector<double> jolts(knots_.size(), HUGE_VAL);  // The change in the rate of turning.
  Vector6 before = Vector6::Zero();
  for (std::size_t i = 0; i + 1 < knots_.size(); ++i) {
    Knot& knot = knots_[i];
    const Pose step = knot.T_start_sensor.inverse() * knots_[i + 1].T_start_sensor;
    const Vector6 after = velocity_of(step, knots_[i + 1].seconds - knot.seconds);
    knot.step = difference(step, Pose());
    knot.velocity = knots_[i + 1].velocity = after;
    if (i > 0) {  // That of the parabola through the three poses.
      const double share = (knot.seconds - knots_[i - 1].seconds) / (knots_[i + 1].seconds - knots_[i - 1].seconds);
      knot.velocity = before + share * (after - before);
      jolts[i] = (after - before).tail<3>().norm();
    }
    before = after;
  }
  for (std::size_t i = 0; i + 1 < knots_.size(); ++i)
    knots_[i].end_rate = turned(exp_rotation(knots_[i].step.tail<3>()), knots_[i + 1].velocity);

  // The cubic errs most where a turn begins or ends, so no sweeps are taken there.
  const double most = quantile(jolts, kSteadyShare);
  for (const std::size_t index : keyframes) {
    if (jolts[index - keyframes.front()] <= most) keyframes_ns_.push_back(track.poses[index].stamp_ns);
  }
}

std::vector<Stamp> Stretch::keyframes_ns(std::size_t count) const {
  if (keyframes_ns_.size() <= count) return keyframes_ns_;
  std::vector<Stamp> some;
  some.reserve(count);
  for (std::size_t i = 0; i < count; ++i)
    some.push_back(keyframes_ns_[(2 * i + 1) * keyframes_ns_.size() / (2 * count)]);
  return some;
}

Stretch::State Stretch::at(double seconds) const {
  if (knots_.empty()) return {};
  const auto next =
      std::partition_point(knots_.begin(), knots_.end(), [&](const Knot& knot) { return knot.seconds <= seconds; });
  const Knot& knot = next == knots_.begin() ? *next : next[-1];
  if (next == knots_.begin() || next == knots_.end())
    return {knot.T_start_sensor * motion_at(knot.velocity, seconds - knot.seconds), knot.velocity};
  const double length = next->seconds - knot.seconds;
  const double s = (seconds - knot.seconds) / length;
  const Vector6 step =
      s * s * (3.0 - 2.0 * s) * knot.step + length * s * (1.0 - s) * ((1.0 - s) * knot.velocity - s * knot.end_rate);
  return {knot.T_start_sensor * Pose(step.head<3>(), exp_rotation(step.tail<3>())),
          (1.0 - s) * knot.velocity + s * next->velocity};
}

std::vector<Stretch> informative_stretches(const SensorTrack& track, Stamp since_ns, std::size_t most,
                                           std::size_t window_keyframes, const Options& options) {
  const std::vector<TrackKeyframe> keyframes = keyframes_of(track, since_ns, options);
  const auto end_of = [&](std::size_t first) {
    std::size_t end = first;
    while (end < std::min(first + window_keyframes, keyframes.size()) && keyframes[end].piece == keyframes[first].piece)
      ++end;
    return end;
  };
  std::vector<std::pair<double, std::size_t>> windows;
  for (std::size_t first = 0; first < keyframes.size(); ++first) {
    if (end_of(first) > first + 1)
      windows.emplace_back(entropy_of(&keyframes[first], keyframes.data() + end_of(first)), first);
  }
  if (windows.empty()) return {};
  const auto reaches_end = [&](const auto& window) { return end_of(window.second) == end_of(windows.back().second); };
  std::find_if(windows.begin(), windows.end(), reaches_end)->first = -HUGE_VAL;
  std::sort(windows.begin(), windows.end());

  std::vector<Stretch> stretches;
  std::vector<bool> is_taken(keyframes.size());
  for (auto window = windows.begin(); window != windows.end() && stretches.size() < most; ++window) {
    const std::size_t end = end_of(window->second);
    if (is_taken[window->second] || is_taken[end - 1]) continue;
    std::vector<std::size_t> indices;
    for (std::size_t i = window->second; i < end; ++i) {
      is_taken[i] = true;
      indices.push_back(keyframes[i].index);
    }
    stretches.emplace_back(track, indices);
  }
  std::rotate(stretches.begin(), stretches.begin() + 1, stretches.end());
  return stretches;
}

}  // namespace fastcal::io

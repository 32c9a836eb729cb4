#include "recording/log.hpp"

#include "motion/pose_gate.hpp"

namespace fastcal {

Logs clean(const std::vector<StampedPose>& poses, std::size_t limit, Reading reading) {
  const std::size_t count = std::min(limit, poses.size());
  const auto log_length = [&](std::size_t begin) {
    std::size_t end = begin + 1;
    for (Stamp newest = poses[begin].stamp_ns; end < count && !PoseGate::starts_new_log(newest, poses[end].stamp_ns);
         ++end) {
      newest = std::max(newest, poses[end].stamp_ns);
    }
    return end - begin;
  };
  Logs logs;
  PoseGate gate(true);
  for (std::size_t i = 0; i < count; ++i) {
    const StampedPose& pose = poses[i];
    if (pose.after_gap) gate.add_gap();
    const auto released = gate.add(pose.stamp_ns, read_as(reading, pose.T_world_sensor));
    if (logs.empty() || released.new_log) logs.emplace_back(log_length(i));
    for (const Sample& sample : released) logs.back().push(sample);
  }
  if (logs.empty()) logs.emplace_back(1);
  return logs;
}

const Track& longest(const Logs& logs) {
  return *std::max_element(logs.begin(), logs.end(), [](const Track& a, const Track& b) { return a.end() < b.end(); });
}

void pair_tracks(const Track& reference, const Track& sensor, const KeyframeSpacing& spacing,
                 const std::function<Correction(double time)>& correction, double from, std::size_t limit,
                 std::vector<Keyframe>& keyframes) {
  if (reference.empty()) return;
  Keyframer keyframer;
  keyframer.set_spacing(spacing);
  keyframer.set_offset(correction(to_seconds(reference[reference.begin()].stamp_ns)).offset);
  Eigen::Vector3d last_measured = Eigen::Vector3d::Zero();
  bool first = true;
  Keyframe keyframe;
  while (keyframes.size() < limit) {
    const Keyframer::Step step = keyframer.step(reference, sensor, keyframe);
    if (step == Keyframer::Step::waiting) return;
    if (step == Keyframer::Step::passed) continue;
    const Correction now = correction(keyframe.time);
    keyframer.set_offset(now.offset);
    keyframer.expect_scale(now.expected_scale);
    if (keyframe.time < from) continue;

    // The sensor's path is rebuilt from its steps, each at the scale of its own time.
    const Eigen::Vector3d measured = keyframe.sensor.pose.head<3>();
    keyframe.joined = keyframe.joined && !first;
    if (keyframe.joined) {
      keyframe.sensor.pose.head<3>() = keyframes.back().sensor.pose.head<3>() + now.scale * (measured - last_measured);
    }
    keyframe.sensor.rate.head<3>() *= now.scale;
    last_measured = measured;
    first = false;
    keyframes.push_back(keyframe);
  }
}

}  // namespace fastcal

#include "streams/recording/log.hpp"

#include "streams/stream.hpp"

namespace fastcal {

Logs clean(const std::vector<Observation>& observations, SensorKind kind, Converter convert, double unit) {
  Options options;
  options.reference_unit_m = 1.0;
  Stream stream(options, nullptr);
  stream.set_kind(kind);
  Logs logs;
  logs.push_back(Track::unbounded(observations.size()));
  for (Observation observation : observations) {
    if (!is_inertial(kind)) observation.values.head<3>() *= unit;
    convert(observation);
    if (stream.add(observation)) append(logs, stream.released());
  }
  return logs;
}

const Track& longest(const Logs& logs) {
  return *std::max_element(logs.begin(), logs.end(), [](const Track& a, const Track& b) { return a.end() < b.end(); });
}

void pair_tracks(const Track& reference, const Track& sensor, const KeyframeSpacing& spacing,
                 const std::function<Correction(double time)>& correction, double from, std::size_t limit,
                 std::vector<Keyframe>& keyframes) {
  if (reference.empty()) return;
  // Growing would copy them, and touch twice the pages. A rare keyframe beyond the sparser track's samples is no harm.
  const auto samples =
      static_cast<std::size_t>(std::min(reference.end() - reference.begin(), sensor.end() - sensor.begin()));
  if (keyframes.empty()) keyframes.reserve(std::min(samples, limit));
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

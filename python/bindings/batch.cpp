#include "batch.hpp"

#include <algorithm>
#include <cstdint>

#include "geometry/time.hpp"
#include "io/escape.hpp"
#include "model/input_checks.hpp"
#include "online/rig.hpp"
#include "streams/pose_gate.hpp"

namespace fastcal::python {

void Batch::add_lane(SensorId sensor, const std::string& name, job::HeldSamples held) {
  for (const io::RawObservation& pose : held.samples) try {
      if (pose.flaw != nullptr) throw Error(pose.flaw);
      if (io::is_lost(held.kind, pose.values)) continue;
      Observation copy = pose;
      check_sample(held.kind, copy);
    } catch (const Error& error) {
      throw Error(io::printable(name) + ", row " + std::to_string(pose.place) + ": " + error.what());
    }
  lanes_.push_back({sensor, held.kind, std::move(held.samples)});
}

bool Batch::feed_one(Calibrator& calibrator) {
  const auto lane = std::min_element(lanes_.begin(), lanes_.end(), [&](const Lane& a, const Lane& b) {
    return a.next_moment(calibrator) < b.next_moment(calibrator);
  });
  if (lane == lanes_.end() || lane->taken == lane->poses.size()) return false;
  const std::size_t log = lane->next_moment(calibrator).first;
  const io::RawObservation& pose = lane->poses[lane->taken++];
  if (io::is_lost(lane->kind, pose.values)) {
    calibrator.add_gap(lane->sensor);
    return true;
  }
  lane->log = log;
  lane->newest_ns = pose.stamp_ns;
  add_observation(calibrator, lane->sensor, lane->kind, pose);
  return true;
}

std::pair<std::size_t, Stamp> Batch::Lane::next_moment(const Calibrator& calibrator) const {
  if (taken == poses.size()) return {SIZE_MAX, 0};
  const io::RawObservation& pose = poses[taken];
  if (io::is_lost(kind, pose.values)) return {0, -kMaxStamp};
  const bool new_log = newest_ns && PoseGate::starts_new_log(*newest_ns, pose.stamp_ns);
  const double offset = sensor == Calibrator::reference() ? 0.0 : calibrator.estimate(sensor).time_offset;
  return {log + (new_log ? 1 : 0), shift(pose.stamp_ns, to_stamp(offset))};
}

}  // namespace fastcal::python

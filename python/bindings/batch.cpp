#include "batch.hpp"

#include <algorithm>
#include <cstdint>

#include "geometry/time.hpp"
#include "io/escape.hpp"
#include "measurements/pose/pose_gate.hpp"
#include "model/input_checks.hpp"

namespace fastcal::python {

void Batch::add_lane(SensorId sensor, const std::string& name, std::vector<io::RawPose> poses) {
  for (const io::RawPose& pose : poses) try {
      if (pose.flaw != nullptr) throw Error(pose.flaw);
      if (io::is_lost(pose.T_world_sensor)) continue;
      check_stamp(pose.stamp_ns);
      checked_pose(pose.T_world_sensor, "the pose");
    } catch (const Error& error) {
      throw Error(io::printable(name) + ", row " + std::to_string(pose.place) + ": " + error.what());
    }
  lanes_.push_back({sensor, std::move(poses)});
}

bool Batch::feed_one(Calibrator& calibrator) {
  const auto lane = std::min_element(lanes_.begin(), lanes_.end(), [&](const Lane& a, const Lane& b) {
    return a.next_moment(calibrator) < b.next_moment(calibrator);
  });
  if (lane == lanes_.end() || lane->taken == lane->poses.size()) return false;
  const std::size_t log = lane->next_moment(calibrator).first;
  const io::RawPose& pose = lane->poses[lane->taken++];
  if (io::is_lost(pose.T_world_sensor)) {
    calibrator.add_gap(lane->sensor);
    return true;
  }
  lane->log = log;
  lane->newest_ns = pose.stamp_ns;
  calibrator.add_pose(lane->sensor, pose.stamp_ns, pose.T_world_sensor);
  return true;
}

std::pair<std::size_t, Stamp> Batch::Lane::next_moment(const Calibrator& calibrator) const {
  if (taken == poses.size()) return {SIZE_MAX, 0};
  const io::RawPose& pose = poses[taken];
  if (io::is_lost(pose.T_world_sensor)) return {0, -kMaxStamp};
  const bool new_log = newest_ns && PoseGate::starts_new_log(*newest_ns, pose.stamp_ns);
  const double offset = sensor == Calibrator::reference() ? 0.0 : calibrator.estimate(sensor).time_offset;
  return {log + (new_log ? 1 : 0), shift(pose.stamp_ns, to_stamp(offset))};
}

}  // namespace fastcal::python

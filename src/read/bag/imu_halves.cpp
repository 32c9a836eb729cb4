#include "read/bag/imu_halves.hpp"

#include <algorithm>

namespace fastcal::io::bag {

ImuHalf half_of(const Track& imu) {
  const auto is_zero = [&](std::size_t first) {
    return std::all_of(imu.samples.begin(), imu.samples.end(),
                       [&](const Sample& one) { return Eigen::Vector3d(&one.T_parent_child[first]).isZero(0.0); });
  };
  return is_zero(0) == is_zero(3) ? ImuHalf::both : is_zero(0) ? ImuHalf::gyro : ImuHalf::accelerometer;
}

Spool<Sample> with_forces(const Track& gyro, const Track& accelerometer) {
  constexpr std::int64_t kLongestBridgedNs = 100'000'000;  // The slowest accelerometers give some 50 Hz.
  const Spool<Sample>& forces = accelerometer.samples;
  Spool<Sample> joined;
  std::size_t next = 1;
  for (Sample sample : gyro.samples) {
    // The order of the log brings the two together, even across a step of their clock. Their stamps then decide.
    while (next + 1 < forces.size() && forces[next].log_time_ns < sample.log_time_ns) ++next;
    const auto is_near = [&](std::size_t i) {
      return std::abs(forces[i].stamp_ns - sample.stamp_ns) < kLargestDisorderNs;
    };
    std::size_t later = next;
    while (later + 1 < forces.size() && forces[later].stamp_ns < sample.stamp_ns && is_near(later)) ++later;
    while (later > 1 && forces[later - 1].stamp_ns > sample.stamp_ns && is_near(later - 1)) --later;
    if (later >= forces.size()) break;
    const Sample before = forces[later - 1];
    const Sample after = forces[later];
    const std::int64_t interval = after.stamp_ns - before.stamp_ns;
    if (before.stamp_ns > sample.stamp_ns || after.stamp_ns < sample.stamp_ns || interval <= 0 ||
        interval > kLongestBridgedNs)
      continue;
    const double share = static_cast<double>(sample.stamp_ns - before.stamp_ns) / static_cast<double>(interval);
    for (std::size_t axis = 0; axis < 3; ++axis)
      sample.T_parent_child[axis] = (1.0 - share) * before.T_parent_child[axis] + share * after.T_parent_child[axis];
    joined.push_back(sample);
  }
  return joined;
}

}  // namespace fastcal::io::bag

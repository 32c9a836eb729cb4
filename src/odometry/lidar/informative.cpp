#include "odometry/lidar/informative.hpp"

#include <algorithm>
#include <utility>

#include "geometry/rotation.hpp"
#include "geometry/time.hpp"

namespace fastcal::io {
namespace {

constexpr Stamp kLongestStepNs = 525'000'000;  // Sparser poses would blur the clock offset.
// How far a cloud may lie from its prediction. At 10 m, either is about the size of one of KISS-ICP's voxels.
constexpr double kMostTurnOff = 5.0 * kDegree;
constexpr double kMostTravelOffM = 0.5;

}  // namespace

bool InformativeClouds::choose(Stamp stamp_ns) {
  if (guide_.empty()) return true;
  if (!offset_ns_) {  // A lidar on a clock of its own is taken to have started with the guide.
    const Stamp apart = guide_.front().stamp_ns - stamp_ns;
    offset_ns_ = std::abs(apart) > guide_.back().stamp_ns - guide_.front().stamp_ns ? apart : 0;
  }
  stamp_ns = shift(stamp_ns, *offset_ns_);
  cursor_ = first_after(stamp_ns);
  const Stamp period_ns = stamp_ns - std::exchange(asked_ns_, stamp_ns).value_or(stamp_ns);
  if (period_ns > 0 && is_predictable(shift(stamp_ns, period_ns))) return false;  // The next one will do.
  chosen_before_ns_ = std::exchange(chosen_ns_, stamp_ns);
  return true;
}

std::size_t InformativeClouds::first_after(Stamp stamp_ns) const {
  return guide_.partition_point(cursor_, [&](const Observation& sample) { return sample.stamp_ns <= stamp_ns; });
}

std::optional<Pose> InformativeClouds::guide_at(Stamp stamp_ns) const {
  const std::size_t next = first_after(stamp_ns);
  if (next == 0 || next == guide_.size()) return std::nullopt;
  const Observation before = guide_[next - 1];
  const Observation after = guide_[next];
  const Stamp interval_ns = after.stamp_ns - before.stamp_ns;
  if (interval_ns <= 0 || interval_ns > kLongestStepNs) return std::nullopt;
  const double share = to_seconds(stamp_ns - before.stamp_ns) / to_seconds(interval_ns);
  return Pose(before.position() + share * (after.position() - before.position()),
              before.pose().rotation.normalized().slerp(share, after.pose().rotation.normalized()));
}

bool InformativeClouds::is_predictable(Stamp stamp_ns) const {
  if (!chosen_ns_ || stamp_ns - *chosen_ns_ > kLongestStepNs) return false;
  const std::optional<Pose> T_world_last = guide_at(*chosen_ns_);
  const std::optional<Pose> T_world_before = guide_at(chosen_before_ns_.value_or(*chosen_ns_));
  const std::optional<Pose> T_world_next = guide_at(stamp_ns);
  if (!T_world_before || !T_world_last || !T_world_next) return false;
  const Stamp earlier_ns = *chosen_ns_ - chosen_before_ns_.value_or(*chosen_ns_);
  const double stretch = earlier_ns > 0 ? to_seconds(stamp_ns - *chosen_ns_) / to_seconds(earlier_ns) : 0.0;
  const Pose earlier = T_world_before->inverse() * *T_world_last;
  const Pose later = T_world_last->inverse() * *T_world_next;
  return (log_rotation(later.rotation) - stretch * log_rotation(earlier.rotation)).norm() < kMostTurnOff &&
         (later.translation - stretch * earlier.translation).norm() < kMostTravelOffM;
}

}  // namespace fastcal::io

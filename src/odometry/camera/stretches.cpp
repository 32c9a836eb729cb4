#include "odometry/camera/stretches.hpp"

#include <algorithm>
#include <map>

#include "geometry/time.hpp"
#include "odometry/entropy.hpp"

namespace fastcal::io {
namespace {

constexpr Stamp kWindowNs = 20'000'000'000;
constexpr Stamp kChordNs = 1'000'000'000;  // Cameras drift, so only short motions count.
constexpr std::size_t kWindows = 8;        // A wheel's slip, not the number of pictures, limits what more would give.
constexpr std::size_t kLastWindows = 2;    // Enough to prove a knock, and to measure the mount after it.
constexpr double kRestingShare = 0.25;     // Of the best window's information, in nats.

/// By their number, counted back from `end_ns`.
std::map<Stamp, MountEntropy> windows_of(const Spool<Observation>& guide, const Interval& recorded) {
  std::map<Stamp, MountEntropy> windows;
  if (guide.empty()) return windows;
  // A camera on a clock of its own is taken to have started with the guide.
  const bool is_apart = guide.back().stamp_ns < recorded.begin_ns || guide.front().stamp_ns > recorded.end_ns;
  const Stamp offset_ns = is_apart ? recorded.begin_ns - guide.front().stamp_ns : 0;
  Observation last = guide.front();
  for (const Observation& sample : guide) {
    const Stamp stamp_ns = shift(sample.stamp_ns, offset_ns);
    const bool is_broken = sample.after_gap || !last.values.allFinite() || sample.stamp_ns < last.stamp_ns;
    if (!sample.values.allFinite() || (!is_broken && sample.stamp_ns - last.stamp_ns < kChordNs)) continue;
    if (!is_broken && stamp_ns >= recorded.begin_ns && stamp_ns < recorded.end_ns) {
      Pose motion = last.pose().inverse() * sample.pose();
      motion.rotation.normalize();
      windows[(recorded.end_ns - stamp_ns) / kWindowNs].add(motion);
    }
    last = sample;
  }
  return windows;
}

}  // namespace

std::vector<Interval> stretches_to_follow(const Interval& recorded, const Spool<Observation>& guide) {
  const Stamp count = (recorded.end_ns - recorded.begin_ns) / kWindowNs;
  if (count < Stamp{kWindows}) return {{-kMaxStamp, kMaxStamp}};
  std::vector<std::pair<double, Stamp>> ranked;
  for (const auto& [number, entropy] : windows_of(guide, recorded)) {
    if (entropy.value() < 0.0) ranked.emplace_back(entropy.value(), number);
  }
  if (ranked.empty()) {
    for (Stamp i = 0; i < Stamp{kWindows}; ++i)
      ranked.emplace_back(-1.0, std::max(i, (i - 1) * count / Stamp{kWindows - 1}));
  }
  const double best = std::min_element(ranked.begin(), ranked.end())->first;
  std::size_t last = 0;
  for (auto& window : ranked) {
    if (window.first <= kRestingShare * best && last++ < kLastWindows) window.first = -HUGE_VAL;
  }
  std::sort(ranked.begin(), ranked.end());
  ranked.resize(std::min(ranked.size(), kWindows));
  std::vector<Interval> stretches;
  stretches.reserve(ranked.size());
  for (const auto& window : ranked)
    stretches.push_back(
        {recorded.end_ns - (window.second + 1) * kWindowNs, recorded.end_ns - window.second * kWindowNs});
  return stretches;
}

}  // namespace fastcal::io

#include "odometry/camera/shared_unit.hpp"

#include <algorithm>

#include "geometry/quantile.hpp"
#include "geometry/time.hpp"

namespace fastcal::io {
namespace {

constexpr Stamp kUnitChordNs = 700'000'000;
constexpr double kLeastUnitChordM = 0.05;

struct CameraRun {
  std::size_t begin;
  std::size_t end;
  double unit = 0.0;  ///< In the guide's; zero if unknown.
};

std::optional<Vector3> place_at(const Spool<Observation>& guide, Stamp stamp_ns) {
  const std::size_t next = guide.partition_point(0, [&](const Observation& one) { return one.stamp_ns <= stamp_ns; });
  if (next == 0 || next == guide.size()) return std::nullopt;
  const Observation before = guide[next - 1];
  const Observation after = guide[next];
  if (after.after_gap || after.stamp_ns - before.stamp_ns > kUnitChordNs) return std::nullopt;
  const double share = to_seconds(stamp_ns - before.stamp_ns) / to_seconds(after.stamp_ns - before.stamp_ns);
  return before.position() + share * (after.position() - before.position());
}

/// In a turn, the two go different distances.
double unit_of(const CameraRun& run, const std::vector<StampedPose>& poses, const Spool<Observation>& guide) {
  std::vector<std::pair<double, double>> chords;  // The curvature, and the ratio.
  for (std::size_t from = run.begin, to = from + 1; to < run.end; ++to) {
    if (poses[to].stamp_ns - poses[from].stamp_ns < kUnitChordNs) continue;
    const std::optional<Vector3> first = place_at(guide, poses[from].stamp_ns);
    const std::optional<Vector3> last = place_at(guide, poses[to].stamp_ns);
    const Vector6 step = difference(poses[to].T_world_sensor, poses[from].T_world_sensor);
    const double metres = first && last ? (*last - *first).norm() : 0.0;
    if (metres > kLeastUnitChordM && step.head<3>().norm() > 0.0)
      chords.emplace_back(step.tail<3>().norm() / metres, metres / step.head<3>().norm());
    from = to;
  }
  std::sort(chords.begin(), chords.end());
  std::vector<double> ratios;
  for (std::size_t i = 0; 2 * i < chords.size(); ++i) ratios.push_back(chords[i].second);
  return quantile(ratios, 0.5);
}

/// The last that is at least half as long as any, since the answer is to hold at the end.
void choose_one(std::vector<CameraRun>& runs) {
  std::size_t longest = 0;
  for (const CameraRun& run : runs) longest = std::max(longest, run.end - run.begin);
  std::find_if(runs.rbegin(), runs.rend(), [&](const CameraRun& run) {
    return 2 * (run.end - run.begin) >= longest;
  })->unit = 1.0;
}

}  // namespace

void share_unit(const Spool<Observation>& guide, CameraLog& log) {
  std::vector<CameraRun> runs;
  for (std::size_t i = 0; i < log.poses.size(); ++i) {
    if (i == 0 || log.poses[i].after_gap) runs.push_back({i, i});
    ++runs.back().end;
  }
  if (runs.size() < 2) return;
  for (CameraRun& run : runs) run.unit = unit_of(run, log.poses, guide);
  const auto length = [](const CameraRun& run) { return run.unit > 0.0 ? run.end - run.begin : 0; };
  const double unit = std::max_element(runs.begin(), runs.end(), [&](const CameraRun& a, const CameraRun& b) {
                        return length(a) < length(b);
                      })->unit;
  if (!(unit > 0.0)) choose_one(runs);
  std::vector<StampedPose> poses;
  std::vector<CameraPoints> points;
  for (const CameraRun& run : runs) {
    if (!(run.unit > 0.0)) continue;
    const double factor = unit > 0.0 ? run.unit / unit : 1.0;
    for (std::size_t i = run.begin; i < run.end; ++i)
      poses.emplace_back(log.poses[i]).T_world_sensor.translation *= factor;
    for (const CameraPoints& some : log.points) {
      if (some.stamp_ns < log.poses[run.begin].stamp_ns || some.stamp_ns > log.poses[run.end - 1].stamp_ns) continue;
      for (Eigen::Vector4f& point : points.emplace_back(some).points) point.head<3>() *= static_cast<float>(factor);
    }
  }
  poses.front().after_gap = false;
  log.poses = std::move(poses);
  log.points = std::move(points);
}

}  // namespace fastcal::io

#include "overlap/camera_points.hpp"

#include <algorithm>

#include "geometry/time.hpp"

namespace fastcal::io {
namespace {

constexpr Stamp kHalfChordNs = 1'000'000'000;  // About the life of a corner, over which the unit hardly drifts.
constexpr double kShortestChordM = 0.3;
constexpr float kChordSigma = 0.005F;

/// Metres in a monocular camera's unit about that moment; zero if it went nowhere.
double unit_about(const SensorTrack& camera, Stamp stamp_ns, const Stretch& stretch, const Alignment& alignment) {
  const Stamp start_ns = shift(stretch.start_ns(), -to_stamp(alignment.offset));
  const auto first_from = [&](Stamp at_ns) {
    return camera.poses.partition_point(0, [&](const Observation& one) { return one.stamp_ns < at_ns; });
  };
  const std::size_t first = first_from(std::max(stamp_ns - kHalfChordNs / 2, start_ns));
  const std::size_t end = first_from(std::min(stamp_ns + kHalfChordNs, start_ns + to_stamp(stretch.seconds())));
  if (first + 1 >= end) return 0.0;
  for (std::size_t i = first + 1; i < end; ++i) {
    if (camera.poses[i].after_gap) return 0.0;
  }
  const auto place_at = [&](std::size_t i) {
    return stretch.at(to_seconds(camera.poses[i].stamp_ns - start_ns)).T_start_sensor *
           alignment.T_map_laid.translation;
  };
  const double metres = (place_at(end - 1) - place_at(first)).norm();
  return metres < kShortestChordM ? 0.0
                                  : metres / (camera.poses[end - 1].position() - camera.poses[first].position()).norm();
}

}  // namespace

std::vector<Sweep> camera_sweeps(const SensorTrack& camera, const std::vector<Stretch>& stretches,
                                 const Alignment& alignment) {
  std::vector<Sweep> sweeps;
  if (!camera.camera) return sweeps;
  const bool is_monocular = camera.camera->model.kind == CameraModel::Kind::monocular;
  for (const CameraPoints& some : camera.camera->points) {
    const auto stretch = std::find_if(stretches.begin(), stretches.end(), [&](const Stretch& one) {
      const double seconds = to_seconds(some.stamp_ns - one.start_ns()) + alignment.offset;
      return seconds >= 0.0 && seconds < one.seconds();
    });
    if (stretch == stretches.end()) continue;
    const auto unit = static_cast<float>(is_monocular ? unit_about(camera, some.stamp_ns, *stretch, alignment) : 1.0);
    if (!(unit > 0.0F && std::isfinite(unit))) continue;
    Sweep& sweep = sweeps.emplace_back(Sweep{some.stamp_ns, static_cast<std::size_t>(stretch - stretches.begin()), {}});
    for (const Eigen::Vector4f& point : some.points) {
      sweep.points.emplace_back(unit * point.x(), unit * point.y(), unit * point.z(), 0.0F);
      sweep.range_sigmas.push_back(is_monocular ? std::hypot(point.w(), kChordSigma) : point.w());
    }
  }
  return sweeps;
}

std::vector<CloudPoints> floor_clouds(const CameraTrack& camera, Stamp since_ns, double metres_per_unit) {
  constexpr std::size_t kCloudPoints = 400;
  constexpr float kRoughestOnFloor = 0.012F;  // The sigma of a range, as a share. It is that of the height too.
  std::vector<CloudPoints> clouds(1);
  for (const CameraPoints& some : camera.points) {
    if (some.stamp_ns < since_ns || camera.model.kind == CameraModel::Kind::monocular) continue;
    for (const Eigen::Vector4f& point : some.points) {
      if (point.w() < kRoughestOnFloor) clouds.back().emplace_back(static_cast<float>(metres_per_unit) * point);
    }
    if (clouds.back().size() >= kCloudPoints) clouds.emplace_back();
  }
  clouds.pop_back();
  return clouds;
}

}  // namespace fastcal::io

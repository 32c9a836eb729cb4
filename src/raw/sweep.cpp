#include "raw/sweep.hpp"

#include <algorithm>
#include <bitset>

#include "geometry/rotation.hpp"

namespace fastcal::io {
namespace {

constexpr float kLidarsOwnRobotM = 0.5F;
constexpr float kMostFavouredRangeM = 30.0F;  // Beyond it, points are too sparse to show a surface.

}  // namespace

std::size_t LaserModel::direction_of(double angle) {
  const double turns = angle / (2.0 * kPi);
  if (!std::isfinite(turns)) return 0;
  return static_cast<std::size_t>(std::lround((turns - std::floor(turns)) * kDirections)) % kDirections;
}

double seconds_in_unit(double span) {
  double unit_s = 1.0;
  while (span * unit_s > kLongestSweepS) unit_s *= 1e-3;
  return unit_s;
}

double sweep_seconds(const LaserScan& scan) {
  const double seconds = scan.time_increment * static_cast<double>(scan.ranges.size());
  return std::abs(seconds) < 1.0 ? seconds : 0.0;
}

CloudPoints timed_points(const LaserScan& scan, const LaserModel& model) {
  const double seconds = model.sweep_sign * sweep_seconds(scan);
  CloudPoints points;
  points.reserve(scan.ranges.size());
  for (std::size_t i = 0; i < scan.ranges.size(); ++i) {
    const float range = scan.ranges[i];
    const double angle = scan.angle_min + static_cast<double>(i) * scan.angle_increment;
    if (!std::isfinite(range * angle)) continue;
    if (!model.chassis.empty() &&
        std::abs(range - model.chassis[LaserModel::direction_of(angle)]) < LaserModel::kSameRangeM)
      continue;
    const double share = static_cast<double>(i) / static_cast<double>(scan.ranges.size()) - 0.5;
    points.emplace_back(
        Eigen::Vector4d(range * std::cos(angle), range * std::sin(angle), 0.0, share * seconds).cast<float>());
  }
  return points;
}

CloudPoints timed_points(const Cloud& cloud) {
  float first = HUGE_VALF;
  float last = -HUGE_VALF;
  for (const Eigen::Vector4f& point : cloud.points) {
    first = std::min(first, point.w());
    last = std::max(last, point.w());
  }
  const auto unit_s = static_cast<float>(seconds_in_unit(last - first));
  CloudPoints points;
  points.reserve(cloud.points.size());
  for (const Eigen::Vector4f& point : cloud.points) {
    if (point.head<3>().norm() > kLidarsOwnRobotM)
      points.emplace_back(point.x(), point.y(), point.z(), unit_s * (point.w() - 0.5F * (first + last)));
  }
  return points;
}

CloudPoints sampled(const CloudPoints& points, std::size_t most) {
  if (points.size() <= most) return points;
  const auto favour = [](const Eigen::Vector4f& point) {
    return static_cast<double>(std::min(point.head<3>().norm(), kMostFavouredRangeM));
  };
  double sum = 0.0;
  for (const Eigen::Vector4f& point : points) sum += favour(point);
  // Multiples of the golden ratio fall evenly, and in step with no lidar's rings or columns.
  constexpr std::uint32_t kGolden = 0x9E3779B9U;
  const double chance = static_cast<double>(most) / sum * UINT32_MAX;
  CloudPoints some;
  std::uint32_t draw = 0;
  for (const Eigen::Vector4f& point : points) {
    draw += kGolden;
    if (draw < chance * favour(point)) some.push_back(point);
  }
  return some;
}

double breadth_of(const CloudPoints& points) {
  constexpr int kHalf = 4;
  constexpr int kSide = 2 * kHalf + 1;
  std::bitset<std::size_t{kSide} * kSide * kSide> seen;
  for (const Eigen::Vector4f& point : points) {
    const Eigen::Array3i cell = (kHalf * point.head<3>().normalized().array()).round().cast<int>() + kHalf;
    seen.set(static_cast<std::size_t>(cell.x()) + kSide * static_cast<std::size_t>(cell.y() + kSide * cell.z()));
  }
  return static_cast<double>(seen.count()) * std::sqrt(static_cast<double>(points.size()));
}

}  // namespace fastcal::io

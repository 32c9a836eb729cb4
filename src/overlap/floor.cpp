#include "overlap/floor.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "geometry/quantile.hpp"
#include "geometry/rotation.hpp"
#include "model/limits.hpp"
#include "model/matrix.hpp"

namespace fastcal::io {
namespace {

constexpr double kNearM = 0.7;  // Nearer points may be the robot, and further ones lie on another slope.
constexpr double kFarM = 12.0;
constexpr double kLayerM = 0.1;
constexpr double kShareOfFullestLayer =
    0.3;  // The floor is the lowest layer with this many points: reflections are few.
constexpr std::size_t kFloorPoints = 50;
constexpr double kSteepest = 0.1;
constexpr double kFlatShare = 0.6;  // Of the points near a plane, those on it. A ring of walls has a fifth.

/// The foot of each wall lies within any fixed band, and would tilt the plane. So the kernel narrows to the noise.
Vector3 sharpened(const std::vector<Vector3>& points, Vector3 plane) {
  constexpr double kBandM = 0.03;
  constexpr double kKernelMedians = 3.0;
  const auto height_of = [&](const Vector3& point) { return point.z() - plane.dot(point.head<2>().homogeneous()); };
  std::vector<Vector3> near;
  std::copy_if(points.begin(), points.end(), std::back_inserter(near),
               [&](const Vector3& one) { return std::abs(height_of(one)) < kBandM; });
  for (int iteration = 0; iteration < 3 * kFewIterations; ++iteration) {
    std::vector<double> misses;
    misses.reserve(near.size());
    for (const Vector3& point : near) misses.push_back(std::abs(height_of(point)));
    const double kernel = std::pow(kKernelMedians * quantile(misses, 0.5), 2) + 1e-12;
    Matrix3 H = 1e-9 * Matrix3::Identity();
    Vector3 g = Vector3::Zero();
    for (const Vector3& point : near) {
      const Vector3 row = point.head<2>().homogeneous();
      const double weight = std::pow(kernel / (kernel + std::pow(height_of(point), 2)), 2);
      H += weight * row * row.transpose();
      g += weight * height_of(point) * row;
    }
    plane += product(inverse_of(H), Vector(g));
  }
  return plane;
}

/// The slopes along x and y of a nearly level plane among these points, whose z is up, and its depth below the origin.
std::optional<Vector3> fit_plane(const std::vector<Vector3>& points) {
  std::map<long, double> layers;
  for (const Vector3& point : points) layers[std::lround(point.z() / kLayerM)] += 1.0;
  double fullest = 0.0;
  for (const auto& layer : layers) fullest = std::max(fullest, layer.second);
  const auto lowest = std::find_if(layers.begin(), layers.end(),
                                   [&](const auto& layer) { return layer.second >= kShareOfFullestLayer * fullest; });
  if (lowest == layers.end()) return std::nullopt;

  Vector3 plane(0.0, 0.0, kLayerM * static_cast<double>(lowest->first));  // z = plane · (x, y, 1)
  std::vector<std::size_t> counts;
  for (const double band : {0.2, 0.15, 0.15, 0.1, 0.06, 0.04, 0.03}) {
    Matrix3 H = 1e-9 * Matrix3::Identity();
    Vector3 g = Vector3::Zero();
    counts.push_back(0);
    for (const Vector3& point : points) {
      const Vector3 row(point.x(), point.y(), 1.0);
      if (std::abs(point.z() - plane.dot(row)) > band) continue;
      H += row * row.transpose();
      g += point.z() * row;
      ++counts.back();
    }
    plane = product(inverse_of(H), Vector(g));
  }
  const bool flat =
      counts.back() >= kFloorPoints && static_cast<double>(counts.back()) > kFlatShare * static_cast<double>(counts[3]);
  if (!flat || !(plane.head<2>().norm() < kSteepest)) return std::nullopt;
  plane = sharpened(points, plane);
  return Vector3(plane.x(), plane.y(), -plane.z() / std::sqrt(1.0 + plane.head<2>().squaredNorm()));
}

}  // namespace

std::optional<Floor> find_floor(const std::vector<CloudPoints>& clouds, std::optional<double> reference_height,
                                const Pose& T_reference_lidar, const std::vector<Vector6>& held) {
  constexpr double kUpright = 0.95;  // A cosine.
  constexpr double kRangeBiasM = 0.005;
  constexpr double kBeamBiasRad = 0.05 * kDegree;
  const auto height =
      std::find_if(held.begin(), held.end(), [](const Vector6& one) { return std::abs(one.z()) > kUpright; });
  const Vector3 up =
      height == held.end() ? Vector3::UnitZ() : Vector3(std::copysign(1.0, height->z()) * height->head<3>());
  const Quaternion R_level_reference = turn_onto_z(up);
  const Quaternion R_level_lidar = R_level_reference * T_reference_lidar.rotation;

  std::array<std::vector<double>, 3> floors;
  for (const CloudPoints& cloud : clouds) {
    std::vector<Vector3> below;
    for (const Eigen::Vector4f& point : cloud) {
      const Vector3 level = R_level_lidar * Vector3(point.head<3>().cast<double>());
      if (level.z() < -0.5 * kLayerM && level.norm() > kNearM && level.norm() < kFarM) below.push_back(level);
    }
    const std::optional<Vector3> floor = fit_plane(below);
    for (std::size_t i = 0; floor && i < 3; ++i) floors[i].push_back((*floor)[static_cast<Eigen::Index>(i)]);
  }
  if (2 * floors[2].size() <= clouds.size()) return std::nullopt;
  // A road's camber does not average out, so the spread is taken whole.
  const auto middle = [&](std::size_t i) { return quantile(floors[i], 0.5); };
  const auto spread = [&](std::size_t i) { return quantile(floors[i], 0.75) - quantile(floors[i], 0.25); };
  if (spread(2) > kLayerM) return std::nullopt;
  if (!reference_height || height == held.end()) return Floor{middle(2), std::nullopt};

  // The robot turns about the floor's normal, which the floor shows far better than registration does.
  std::array<Vector6, 3> directions{Vector6::Zero(), Vector6::Zero(), Vector6::Zero()};
  directions[0].head<3>() = up;
  directions[1].tail<3>() = R_level_reference.conjugate() * Vector3::UnitX();
  directions[2].tail<3>() = R_level_reference.conjugate() * Vector3::UnitY();
  const std::array offsets{middle(2) - *reference_height - up.dot(T_reference_lidar.translation), -middle(1),
                           middle(0)};
  const std::array sigmas{std::hypot(kRangeBiasM, 0.5 * spread(2)), std::hypot(kBeamBiasRad, spread(1)),
                          std::hypot(kBeamBiasRad, spread(0))};
  Factor factor{Factor::Source::floor, 0, 0, {}};
  Vector6 step = Vector6::Zero();
  for (std::size_t i = 0; i < directions.size(); ++i) {
    const Matrix6 along = directions[i] * directions[i].transpose();
    factor.projection.topLeftCorner<6, 6>() += along;
    factor.covariance.topLeftCorner<6, 6>() += sigmas[i] * sigmas[i] * along;
    step += offsets[i] * directions[i];
  }
  factor.measured.T_from_to = moved(T_reference_lidar, step);
  return Floor{middle(2), factor};
}

}  // namespace fastcal::io

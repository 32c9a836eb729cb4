#include "odometry/laser/key_scan.hpp"

#include <Eigen/Eigenvalues>
#include <nanoflann.hpp>
#include <optional>

namespace fastcal::io {

using Eigen::Vector2d;

struct Line {
  Vector2d point;
  Vector2d normal;
  double reach;  ///< Along it.
};

namespace {

constexpr double kLineRadius = 0.15;     // Metres: ten times a laser's noise, and less than most walls.
constexpr double kLineBeams = 2.5;       // Far off, a line must still span this many beams either way.
constexpr double kLineThickness = 0.25;  // Of its length. What is thicker is a corner or clutter.

// The robust kernel starts wide enough for a poor prediction, and narrows to a few times a laser's noise.
constexpr double kWidestKernel = 0.4;
constexpr double kNarrowestKernel = 0.03;
constexpr double kNarrowing = 0.25;
constexpr int kMaxIterations = 20;
constexpr double kSettledStep = 3e-4;

// Noisy normals add up to some information along any corridor. So points that really face each way are counted.
constexpr double kFacing = 0.4;  // A cosine.
constexpr int kFacingPoints = 4;

/// Through the neighbours of one point.
std::optional<Line> line_at(const ScanPoints& points, std::size_t index, double beam_angle) {
  const Vector2d& centre = points[index];
  const double radius = std::max(kLineRadius, kLineBeams * beam_angle * centre.norm());
  constexpr std::size_t kMostEitherWay = 24;
  std::size_t first = index;
  std::size_t last = index;
  while (first > 0 && index - first < kMostEitherWay && (points[first - 1] - centre).norm() < radius) --first;
  while (last + 1 < points.size() && last - index < kMostEitherWay && (points[last + 1] - centre).norm() < radius)
    ++last;
  if (last - first < 2) return std::nullopt;

  const auto count = static_cast<double>(last - first + 1);
  Vector2d mean = Vector2d::Zero();
  Eigen::Matrix2d scatter = Eigen::Matrix2d::Zero();
  for (std::size_t i = first; i <= last; ++i) {
    mean += (points[i] - centre) / count;
    scatter += (points[i] - centre) * (points[i] - centre).transpose() / count;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> axes;
  axes.computeDirect(scatter - mean * mean.transpose());
  if (!(axes.eigenvalues()[0] < kLineThickness * kLineThickness * axes.eigenvalues()[1])) return std::nullopt;
  const Vector2d normal = axes.eigenvectors().col(0);
  return Line{centre + normal * normal.dot(mean), normal, radius};
}

/// Each row is how a point's distance from its line changes with x, y and a turn, in like units.
bool pins_every_direction(const std::vector<Eigen::Vector3d>& rows) {
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (const Eigen::Vector3d& row : rows) sum += row * row.transpose();
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  const Eigen::Vector3d weakest = axes.computeDirect(sum).eigenvectors().col(0);
  const auto faces = [&](const Eigen::Vector3d& row) { return std::abs(row.dot(weakest)) > kFacing; };
  return std::count_if(rows.begin(), rows.end(), faces) >= kFacingPoints;
}

}  // namespace

struct KeyScan::Lines {
  std::vector<Line> all;
  std::optional<
      nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Lines>, Lines, 2, std::uint32_t>>
      tree;

  // What nanoflann asks of a set of points.
  [[nodiscard]] std::size_t kdtree_get_point_count() const { return all.size(); }
  [[nodiscard]] double kdtree_get_pt(std::size_t index, std::size_t axis) const {
    return all[index].point[static_cast<Eigen::Index>(axis)];
  }
  template <typename Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

KeyScan::KeyScan(const ScanPoints& points, double beam_angle) : lines_(std::make_unique<Lines>()) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (const std::optional<Line> line = line_at(points, i, beam_angle)) lines_->all.push_back(*line);
  }
  // Older versions of nanoflann do not build the index by themselves.
  if (!lines_->all.empty()) lines_->tree.emplace(2, *lines_).buildIndex();
}

KeyScan::~KeyScan() = default;

ScanMatch KeyScan::match(const ScanPoints& points, const Eigen::Isometry2d& start) const {
  // Rounding in a predicted rotation would double with each scan.
  ScanMatch result{Eigen::Translation2d(start.translation()) * Eigen::Rotation2Dd(start.linear())};
  if (!lines_->tree || points.empty()) return result;
  std::vector<Eigen::Vector3d> inliers;
  double kernel = kWidestKernel;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    Eigen::Matrix3d H = 1e-2 * Eigen::Matrix3d::Identity();  // Leaves a direction that nothing shows as predicted.
    Eigen::Vector3d g = Eigen::Vector3d::Zero();
    inliers.clear();
    result.fit = 0.0;
    for (const Vector2d& point : points) {
      const Vector2d arm = result.T_key_scan.linear() * point;
      const Vector2d place = arm + result.T_key_scan.translation();
      std::uint32_t nearest = 0;
      double squared = 0.0;
      if (lines_->tree->knnSearch(place.data(), 1, &nearest, &squared) == 0) continue;
      const Line& line = lines_->all[nearest];
      if (squared > std::pow(line.reach + 2.0 * kernel, 2)) continue;
      const double residual = line.normal.dot(place - line.point);
      const Eigen::Vector3d J(line.normal.x(), line.normal.y(), arm.x() * line.normal.y() - arm.y() * line.normal.x());
      const double weight = std::pow(1.0 + std::pow(residual / kernel, 2), -2);  // Geman–McClure
      H += weight * J * J.transpose();
      g += weight * residual * J;
      result.fit += weight / static_cast<double>(points.size());
      if (std::abs(residual) < 2.0 * kNarrowestKernel) inliers.emplace_back(J.x(), J.y(), J.z() / arm.norm());
    }
    const Eigen::Vector3d step = -H.inverse() * g;
    if (!step.allFinite()) return {};
    result.T_key_scan.translation() += step.head<2>();
    result.T_key_scan.rotate(step.z());
    if (kernel == kNarrowestKernel && step.norm() < kSettledStep) break;
    if (step.norm() < 0.1 * kernel) kernel = std::max(kNarrowestKernel, kNarrowing * kernel);
  }
  result.overlap = static_cast<double>(inliers.size()) / static_cast<double>(points.size());
  result.determined = pins_every_direction(inliers);
  return result;
}

}  // namespace fastcal::io

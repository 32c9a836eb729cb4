#include "odometry/surfaces.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <nanoflann.hpp>

namespace fastcal::io {
namespace {

// A plane goes through the centroids of neighbouring cells: enough to bridge a lidar's rings, and no more.
constexpr float kCloudCellM = 0.15F;
constexpr float kScanCellM = 0.05F;
constexpr std::size_t kCloudNeighbours = 12;
constexpr std::size_t kScanNeighbours = 7;
constexpr double kLeastWidth = 0.02;  // Of its length, as variances. What is narrower is one ring, and has no normal.

constexpr double kRangeNoiseM = 0.015;
constexpr double kKernelSigmas = 3.0;
constexpr double kRoughness = 0.1;  // Of the distance from the nearest point: between two rings, a plane is a guess.
// A thick plane is a corner or foliage. Its points scatter about it by twice its variance, one sensor's and the
// other's, but they also err alike, to the inside of the corner, so they weigh far less.
constexpr double kThicknessPenalty = 15.0;

}  // namespace

class Surfaces::Cells {
 public:
  struct Patch {
    Eigen::Vector3f point;
    Eigen::Vector3f normal;
    float variance;  ///< Of its cells, along the normal.
    float reach;     ///< Along it. Negative if there is no plane.
  };

  Cells(const std::vector<Eigen::Vector3f>& points, bool of_scans) : is_scan(of_scans) {
    const float per_metre = 1.0F / (is_scan ? kScanCellM : kCloudCellM);
    constexpr int kBits = 21;
    constexpr float kFarthest = 1 << (kBits - 1);
    std::vector<std::pair<std::uint64_t, std::uint32_t>> keys;
    keys.reserve(points.size());
    for (std::uint32_t i = 0; i < points.size(); ++i) {
      const Eigen::Array3f cell = per_metre * points[i].array();
      if (!(cell.abs() < kFarthest).all()) continue;
      const auto index = [&](int axis) { return static_cast<std::uint64_t>(cell[axis] + kFarthest); };
      keys.emplace_back(index(0) << 2 * kBits | index(1) << kBits | index(2), i);
    }
    std::sort(keys.begin(), keys.end());
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (i == 0 || keys[i].first != keys[i - 1].first) cells_.emplace_back(Eigen::Vector4f::Zero());
      cells_.back() += points[keys[i].second].homogeneous();
    }
    for (Eigen::Vector4f& cell : cells_) cell.head<3>() /= cell.w();
    patches_.resize(cells_.size());
    // Older versions of nanoflann do not build the index by themselves, and newer ones need not do it twice.
    if (cells_.size() < kCloudNeighbours) return;
    tree_.emplace(3, *this);
    if (NANOFLANN_VERSION < 0x140) tree_->buildIndex();
  }

  /// `squared` takes the squared distance to the nearest cell.
  const Patch* nearest(const Eigen::Vector3f& point, float slack, float& squared) {
    std::uint32_t index = 0;
    if (!tree_ || tree_->knnSearch(point.data(), 1, &index, &squared) == 0) return nullptr;
    std::optional<Patch>& patch = patches_[index];
    if (!patch) patch = fitted(index);
    return patch->reach > 0.0F && std::sqrt(squared) < patch->reach + 2.0F * slack ? &*patch : nullptr;
  }

  // What nanoflann asks of a set of points.
  [[nodiscard]] std::size_t kdtree_get_point_count() const { return cells_.size(); }
  [[nodiscard]] float kdtree_get_pt(std::size_t index, std::size_t axis) const { return cells_[index].data()[axis]; }
  template <typename Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }

  bool is_scan;

 private:
  // Noise splits a wall that runs along the cells' border in two. Weighing each cell by its points joins them again.
  [[nodiscard]] Patch fitted(std::uint32_t index) const {
    std::array<std::uint32_t, kCloudNeighbours> near{};
    std::array<float, kCloudNeighbours> squared{};
    const std::size_t count = tree_->knnSearch(cells_[index].data(), is_scan ? kScanNeighbours : kCloudNeighbours,
                                               near.data(), squared.data());
    Vector3 mean = Vector3::Zero();
    Matrix3 scatter = Matrix3::Zero();
    double points = 0.0;
    for (std::size_t i = 0; i < count; ++i) {
      const Eigen::Vector4f& cell = cells_[near[i]];
      const Vector3 offset = (cell - cells_[index]).head<3>().cast<double>();
      mean += cell.w() * offset;
      scatter += cell.w() * offset * offset.transpose();
      points += cell.w();
    }
    mean /= points;
    scatter = scatter / points - mean * mean.transpose();
    if (is_scan) scatter(2, 2) = 2.0 * scatter.trace();
    Eigen::SelfAdjointEigenSolver<Matrix3> axes;
    const Vector3 variances = axes.computeDirect(scatter).eigenvalues();
    const bool is_plane = variances[1] > kLeastWidth * variances[2];
    return {cells_[index].head<3>() + mean.cast<float>(), axes.eigenvectors().col(0).cast<float>(),
            static_cast<float>(variances[0]),
            is_plane ? static_cast<float>(std::sqrt(variances[1])) + (is_scan ? kScanCellM : kCloudCellM) : -1.0F};
  }

  std::vector<Eigen::Vector4f> cells_;  ///< The centroid, and the number of points.
  std::vector<std::optional<Patch>> patches_;
  std::optional<
      nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<float, Cells>, Cells, 3, std::uint32_t>>
      tree_;
};

Surfaces::Surfaces(const std::vector<Eigen::Vector3f>& points, bool is_scan)
    : cells_(std::make_unique<Cells>(points, is_scan)) {}
Surfaces::Surfaces(Surfaces&&) noexcept = default;
Surfaces& Surfaces::operator=(Surfaces&&) noexcept = default;
Surfaces::~Surfaces() = default;

std::optional<Contact> Surfaces::contact(Vector3 point, double slack, const Vector3& error) {
  if (cells_->is_scan) point.z() = 0.0;
  float squared = 0.0F;
  const Cells::Patch* patch =
      point.allFinite() ? cells_->nearest(point.cast<float>(), static_cast<float>(slack), squared) : nullptr;
  if (patch == nullptr) return std::nullopt;
  const Vector3 normal = patch->normal.cast<double>();
  const double distance = normal.dot(point - patch->point.cast<double>());
  const double aside = std::max(squared - distance * distance, 0.0);
  const double variance = kRangeNoiseM * kRangeNoiseM + kRoughness * kRoughness * aside +
                          slack * slack / (kKernelSigmas * kKernelSigmas) + std::pow(normal.dot(error), 2);
  const double kernel = kKernelSigmas * kKernelSigmas * (variance + 2.0 * patch->variance);
  const double root = kernel / (kernel + distance * distance);
  return Contact{normal, distance, 1.0 / (variance + kThicknessPenalty * patch->variance), root * root};
}

}  // namespace fastcal::io

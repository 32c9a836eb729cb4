#include "odometry/camera/patch.hpp"

#include <Eigen/LU>

#include "geometry/hot.hpp"

namespace fastcal::io {
namespace {

constexpr float kLeastCorrelation = 0.85F;
constexpr float kMostAreaChange = 2.5F;
constexpr float kSettledPixels = 0.03F;
constexpr float kLeastPixelSigma = 0.04F;    // Interpolation errs by this much in a picture with no noise.
constexpr float kMostCornerSpread = 150.0F;  // Of a patch of unit norm. More is an edge.
constexpr float kIndependentPixels = 25.0F;  // Of a patch. Blur and compression tie neighbours together.
constexpr float kShapeDamping = 0.05F;       // A lone corner does not show its scale.

/// Bilinear, on a square of `Side` points about the warp's corner. False if that leaves the picture.
template <int Side>
FASTCAL_HOT bool sample(const Picture& picture, const Warp& warp, float* values) {
  constexpr float kHalf = 0.5F * (Side - 1);
  const Pixel reach = kHalf * warp.leftCols<2>().cwiseAbs().rowwise().sum();
  const Pixel last(static_cast<float>(picture.width) - 1.01F, static_cast<float>(picture.height) - 1.01F);
  if (!(warp.col(2).array() > reach.array()).all() || !((warp.col(2) + reach).array() < last.array()).all())
    return false;
  for (int row = 0; row < Side; ++row) {
    const Pixel first = warp * Eigen::Vector3f(-kHalf, static_cast<float>(row) - kHalf, 1.0F);
    for (int column = 0; column < Side; ++column) {
      const float x = first.x() + static_cast<float>(column) * warp(0, 0);
      const float y = first.y() + static_cast<float>(column) * warp(1, 0);
      const auto left = static_cast<int>(x);
      const auto top = static_cast<int>(y);
      const std::uint8_t* above = picture.row(top) + left;
      const std::uint8_t* below = above + picture.width;
      const float right = x - static_cast<float>(left);
      const float upper = static_cast<float>(above[0]) + right * static_cast<float>(above[1] - above[0]);
      const float lower = static_cast<float>(below[0]) + right * static_cast<float>(below[1] - below[0]);
      *values++ = upper + (y - static_cast<float>(top)) * (lower - upper);
    }
  }
  return true;
}

}  // namespace

std::optional<Patch> Patch::around(const Picture& picture, const Pixel& corner) {
  Eigen::Matrix<float, kSide + 2, kSide + 2> wide;  // Indexed by x, then y.
  if (!sample<kSide + 2>(picture, warp_at(corner), wide.data())) return std::nullopt;
  Patch patch;
  Eigen::Matrix<float, kSide * kSide, 6> J;
  for (int y = 0, i = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x, ++i) {
      const Pixel slope(wide(x + 2, y + 1) - wide(x, y + 1), wide(x + 1, y + 2) - wide(x + 1, y));
      const Pixel offset = Pixel(x, y).array() - 0.5F * (kSide - 1);
      patch.values_[i] = wide(x + 1, y + 1);
      J.row(i) << offset.x() * slope.transpose(), offset.y() * slope.transpose(), slope.transpose();
    }
  }
  patch.values_.array() -= patch.values_.mean();
  const float norm = patch.values_.norm();
  patch.values_ /= norm;
  // What a change of brightness or of contrast would explain says nothing of the warp.
  for (int i = 0; i < 6; ++i) {
    J.col(i) = (J.col(i).array() - J.col(i).mean()) * (0.5F / norm);
    J.col(i) -= patch.values_.dot(J.col(i)) * patch.values_;
  }
  Eigen::Matrix<float, 6, 6> H = J.transpose().lazyProduct(J);
  H.diagonal().head<4>().array() += kShapeDamping;
  const Eigen::Matrix<float, 6, 6> covariance = H.inverse();
  patch.spread_ = covariance.bottomRightCorner<2, 2>();
  if (!(patch.spread_.trace() > 0.0F && patch.spread_.trace() < kMostCornerSpread)) return std::nullopt;
  patch.solver_ = J.lazyProduct(covariance);
  return patch;
}

std::optional<Eigen::Matrix2f> Patch::align(const Picture& picture, Warp& warp) const {
  constexpr int kMostSteps = 8;
  for (int iteration = 0; iteration < kMostSteps; ++iteration) {
    Values seen;
    if (!sample<kSide>(picture, warp, seen.data())) break;
    seen.array() -= seen.mean();
    seen /= seen.norm();
    const float correlation = seen.dot(values_);
    if (!(correlation > 0.0F)) break;
    Warp step;
    for (int i = 0; i < 6; ++i) step.data()[i] = solver_.col(i).dot(seen) / correlation;
    warp.leftCols<2>() = warp.leftCols<2>() * (Eigen::Matrix2f::Identity() + step.leftCols<2>()).inverse();
    warp.col(2) -= warp.leftCols<2>() * step.col(2);
    if (!(step.col(2).norm() < kSettledPixels * (1.0F + static_cast<float>(iteration)))) continue;

    const Eigen::Matrix2f shape = warp.leftCols<2>();
    if (correlation < kLeastCorrelation || !(std::abs(std::log(shape.determinant())) < std::log(kMostAreaChange)))
      break;
    return 2.0F * (1.0F - correlation) / kIndependentPixels * shape * spread_ * shape.transpose() +
           kLeastPixelSigma * kLeastPixelSigma * Eigen::Matrix2f::Identity();
  }
  return std::nullopt;
}

}  // namespace fastcal::io

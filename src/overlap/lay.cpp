#include "overlap/lay.hpp"

#include "model/limits.hpp"
#include "overlap/scatter.hpp"
#include "overlap/shown.hpp"

namespace fastcal::io {
namespace {

constexpr double kStartOffsetSigmaS = 0.05;  // Half a sweep, by which drivers' stamps differ.
constexpr double kDepthSigma = 0.05;         // The share that either error makes of a typical depth.
constexpr double kLeastSlackM = 0.04;        // The kernel is about as wide with none.
constexpr double kLaidStillM = 5e-4;
constexpr std::size_t kCoarseStride = 3;
// Matching does not find its way from further off than these, so an answer beyond them is chance.
constexpr double kFurthestM = 1.0;
constexpr double kFurthestRad = 20.0 * kDegree;

/// With the offset, and a camera's depths.
Matrix with_others(const Matrix6& projection, const LaidSweeps& laid) {
  Matrix all = Matrix::Identity(kAlignmentSize, kAlignmentSize);
  all.topLeftCorner<6, 6>() = projection;
  if (laid.typical_depth == 0.0) all.bottomRightCorner<2, 2>().setZero();
  return all;
}

TouchSums prior_of(const Alignment& now, const Alignment& start, const LaidSweeps& laid) {
  const Vector3 roots(1.0 / kStartOffsetSigmaS, 1.0 / kDepthSigma, laid.typical_depth / kDepthSigma);
  TouchSums prior;
  prior.H.diagonal().tail<3>() = roots.cwiseAbs2();
  prior.g.tail<3>() = roots.cwiseAbs2().cwiseProduct(Vector3(now.offset - start.offset, now.depth[0], now.depth[1]));
  return prior;
}

}  // namespace

std::optional<Factor> lay(std::vector<Scene>& scenes, const LaidSweeps& laid, const Alignment& start, double slack) {
  Alignment now = start;
  std::vector<Touch> touches;
  Shown shown;
  for (int iteration = 0; iteration < 2 * kMaxIterations; ++iteration) {
    touches = touches_of(scenes, laid, now, slack, slack > 0.0 ? kCoarseStride : 1);
    shown = shown_by(touches);
    TouchSums sums = prior_of(now, start, laid);
    for (const Touch& touch : touches) sums.add(touch);
    // As in the paper, only what is shown is updated. With slack, that includes what does not fit yet.
    Vector step = sums.step(with_others(slack > 0.0 ? shown.faced : shown.projection, laid));
    if (!step.allFinite()) return std::nullopt;
    now = {moved(now.T_map_laid, step.head<6>()), now.offset + step[kOffset], now.depth + step.segment<2>(kDepth)};
    const double moved_m = step.head<3>().norm() + typical_range(touches) * step.segment<3>(kRotation).norm();
    if (slack == 0.0 && moved_m < kLaidStillM) break;
    slack = std::min(slack, std::max(3.0 * moved_m, 0.5 * slack));
    if (slack < kLeastSlackM) slack = 0.0;
  }

  const Vector6 from_start = difference(now.T_map_laid, start.T_map_laid);
  if (slack > 0.0 || shown.misfit || shown.projection.isZero() || from_start.head<3>().norm() > kFurthestM ||
      from_start.tail<3>().norm() > kFurthestRad)
    return std::nullopt;
  Matrix covariance =
      scatter_of(touches, scenes.size(), prior_of(now, start, laid), with_others(shown.projection, laid));
  covariance.topLeftCorner<6, 6>() += shown.leak;
  if (!covariance.allFinite()) return std::nullopt;

  Factor factor{Factor::Source::overlap, 0, 0, {moved(now.T_map_laid, shown.projection * from_start - from_start)}};
  factor.projection.topLeftCorner<6, 6>() = shown.projection;
  factor.covariance.topLeftCorner<6, 6>() = covariance.topLeftCorner<6, 6>();
  factor.measured.values[kOffset] = now.offset;
  factor.depth = now.depth;
  const double offset_sigma = std::sqrt(covariance(kOffset, kOffset));
  if (offset_sigma < 0.5 * kStartOffsetSigmaS) factor.show(kOffset, now.offset, offset_sigma);
  // At a steady speed, a later stamp and a place further ahead look alike.
  factor.covariance.block<6, 1>(0, kOffset) = covariance.block<6, 1>(0, kOffset);
  factor.covariance.block<1, 6>(kOffset, 0) = covariance.block<1, 6>(kOffset, 0);
  return factor;
}

}  // namespace fastcal::io

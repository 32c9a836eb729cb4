#include "odometry/camera/resection.hpp"

#include <Eigen/LU>

#include "geometry/quantile.hpp"

namespace fastcal::io {
namespace {

/// The error, and the inverse of its covariance.
struct WeighedError : Reprojection {
  WeighedError(const SeenLandmark& seen, const KeyframeWindow& window, const CameraPose& camera)
      : Reprojection(*seen.landmark, window.at(seen.landmark->anchor.keyframe), camera, seen.sighting) {
    const double of_range = window.noise * window.noise / seen.landmark->estimate.variance;
    information = Eigen::Matrix2d::Identity() - by_range * by_range.transpose() / (of_range + by_range.squaredNorm());
    squared = error.dot(information * error);
  }

  Eigen::Matrix2d information;
  double squared;
};

}  // namespace

double squared_error(const SeenLandmark& seen, const KeyframeWindow& window, const CameraPose& camera) {
  return WeighedError(seen, window, camera).squared;
}

Resection resect_from(const CameraPose& start, const std::vector<SeenLandmark>& seen, const KeyframeWindow& window) {
  constexpr int kMostSteps = 12;
  constexpr double kMedianChiSquared = 1.386;  // In two dimensions.
  constexpr double kLeastNoise = 0.5;
  Resection found{start, HUGE_VAL, HUGE_VAL};
  std::vector<WeighedError> errors;
  std::vector<double> squares;
  for (int iteration = 0; iteration < kMostSteps; ++iteration) {
    errors.clear();
    squares.clear();
    for (const SeenLandmark& one : seen) squares.push_back(errors.emplace_back(one, window, found.camera).squared);
    const double variance = std::max(quantile(squares, 0.5) / kMedianChiSquared, kLeastNoise * kLeastNoise);
    Matrix6 H = Matrix6::Zero();
    Vector6 g = Vector6::Zero();
    for (const WeighedError& one : errors) {
      const Eigen::Matrix<double, 6, 2> weighted =
          one.by_camera.transpose() * (std::pow(robust_weight(one.squared / variance), 2) / variance * one.information);
      H += weighted * one.by_camera;
      g += weighted * one.error;
    }
    const Matrix6 covariance = H.inverse();
    const Vector6 step = -covariance * g;
    if (!step.allFinite()) return {start, HUGE_VAL, HUGE_VAL};
    found = {CameraPose(moved(found.camera.pose(), step)), std::sqrt(variance),
             std::sqrt(covariance.diagonal().tail<3>().maxCoeff())};
    if (-step.dot(g) < 1.0) break;
  }
  return found;
}

}  // namespace fastcal::io

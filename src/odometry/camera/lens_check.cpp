#include "odometry/camera/lens_check.hpp"

#include <Eigen/LU>

#include "model/limits.hpp"

namespace fastcal::io {

void LensCheck::add(const LensEquations& window) {
  constexpr std::size_t kFewestWindows = 3;
  const LensErrors prior_sigmas{0.05, 0.02, 0.02, 0.03, 0.05, 0.05};

  if (!window.weighted.allFinite()) return;
  windows_.push_back(window);

  LensEquations all{prior_sigmas.cwiseAbs2().cwiseInverse().asDiagonal()};
  for (const LensEquations& one : windows_) {
    all.information += one.information;
    all.weighted += one.weighted;
  }
  const Matrix6 covariance = all.information.inverse();
  errors_ = covariance * all.weighted;
  if (windows_.size() < kFewestWindows) return;
  LensErrors variances = covariance.diagonal();
  for (const LensEquations& one : windows_) {  // A jackknife.
    const Matrix6 rest = all.information - one.information;
    variances += (rest.inverse() * (all.weighted - one.weighted) - errors_).cwiseAbs2();
  }
  sigmas_ = variances.cwiseSqrt();
}

double LensCheck::clear(int error, double least) const {
  return std::abs(errors_[error]) > std::max(least, kClearSigmas * sigmas_[error]) ? errors_[error] : 0.0;
}

}  // namespace fastcal::io

// The fit that a user of Ceres would write: A X = X B over relative motions, with automatic derivatives.

#include <ceres/autodiff_cost_function.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/rotation.h>
#include <ceres/solver.h>
#include <ceres/version.h>

#include "fastcal/error.hpp"
#include "measurements/pose/recording/whole_table.hpp"
#include "peers/peers.hpp"

namespace fastcal::bench {
namespace {

constexpr double kCauchySigmas = 3.0;

/// r_t = (R_A − I) t + t_A − R t_B and r_R = log R_A − R log R_B, with R = exp(δr) R_guess. B is already turned by
/// R_guess, and the parameters are (t, δr).
struct HandEyeError {
  Matrix3 R_A_minus_I;
  Vector3 t_A, log_A, t_B, log_B;
  double weight_m, weight_rad;

  template <typename T>
  bool operator()(const T* parameters, T* residuals) const {
    using Vector = Eigen::Matrix<T, 3, 1>;
    Eigen::Matrix<T, 3, 3> R;
    ceres::AngleAxisToRotationMatrix(parameters + 3, R.data());
    Vector::Map(residuals) = (R_A_minus_I * Vector::Map(parameters) + t_A - R * t_B) * weight_m;
    Vector::Map(residuals + 3) = (log_A - R * log_B) * weight_rad;
    return true;
  }
};

}  // namespace

BatchFit batch_fit(const std::vector<PosePair>& keyframes, std::size_t longest_span, const Pose& guess,
                   const sim::Noise& noise) {
  Vector6 parameters;
  parameters << guess.translation, Vector3::Zero();
  ceres::Problem problem;
  for (std::size_t span = 1; span <= longest_span && 2 * span <= keyframes.size(); span *= 2) {
    const std::size_t stride = std::max<std::size_t>(1, span / std::size_t{kRefinedOverlap});
    // Motions that overlap share the weight of one.
    auto* const loss =
        new ceres::ScaledLoss(new ceres::CauchyLoss(kCauchySigmas),
                              static_cast<double>(stride) / static_cast<double>(span), ceres::TAKE_OWNERSHIP);
    for (std::size_t to = span; to < keyframes.size(); to += stride) {
      const Pose A = keyframes[to - span].T_world_reference.inverse() * keyframes[to].T_world_reference;
      const Pose B = keyframes[to - span].T_world_sensor.inverse() * keyframes[to].T_world_sensor;
      // Two sensors drift over the distance, and four poses jitter.
      const auto weight = [&](double drift, double jitter) {
        return 1.0 / std::sqrt(2.0 * drift * drift * A.translation.norm() + 4.0 * jitter * jitter);
      };
      auto* const error = new HandEyeError{A.rotation.toRotationMatrix() - Matrix3::Identity(),
                                           A.translation,
                                           log_rotation(A.rotation),
                                           guess.rotation * B.translation,
                                           guess.rotation * log_rotation(B.rotation),
                                           weight(noise.drift_m, noise.jitter_m),
                                           weight(noise.drift_rad, noise.jitter_rad)};
      problem.AddResidualBlock(new ceres::AutoDiffCostFunction<HandEyeError, 6, 6>(error), loss, parameters.data());
    }
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  if (summary.termination_type != ceres::CONVERGENCE) throw Error("the batch fit failed: " + summary.message);
  return {{parameters.head<3>(), exp_rotation(parameters.tail<3>()) * guess.rotation},
          static_cast<std::size_t>(summary.num_residual_blocks),
          summary.num_linear_solves};
}

std::string ceres_version() { return CERES_TO_STRING(CERES_VERSION_MAJOR) "." CERES_TO_STRING(CERES_VERSION_MINOR); }

}  // namespace fastcal::bench

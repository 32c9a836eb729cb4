#include "estimation/evidence.hpp"

namespace fastcal {
namespace {

// A Cauchy weight falls as its residual grows, so under Gaussian noise the gradient changes with the parameters by only
// this share of JᵀWJ.
constexpr double kCauchySlope = 0.79;

/// The kernel turns and scales the sensor's motion about the halfway point m. In terms of a step about the sensor's
/// origin, δt_kernel = δt + lever · (δr, δoffset, δ log scale), with lever = ([m]×, 0, −m).
using Lever = Eigen::Matrix<double, 3, 5>;

Matrix8 about_sensor_origin(const std::array<double, 64>& upper_by_rows, const Lever& lever, double factor) {
  Matrix8 matrix = Eigen::Map<const Matrix8>(upper_by_rows.data()).selfadjointView<Eigen::Lower>();
  matrix *= factor;
  matrix.rightCols<5>() += matrix.leftCols<3>().lazyProduct(lever).eval();
  matrix.bottomRows<5>() += lever.transpose().lazyProduct(matrix.topRows<3>()).eval();
  return matrix;
}

}  // namespace

KernelInput kernel_input(const MotionTable::Runs& runs, std::size_t run_count, const Parameters& parameters,
                         const Noise& noise) {
  KernelInput input{{}, {}, parameters.offset, parameters.scale, runs.data(), run_count, noise.weights()};
  Eigen::Map<Matrix3>(input.rotation.data()) = parameters.T_reference_sensor.rotation.toRotationMatrix().transpose();
  Eigen::Map<Vector3>(input.translation.data()) = parameters.T_reference_sensor.translation;
  return input;
}

Evidence gather(const MotionTable& table, Rows rows, const Parameters& parameters, const Noise& noise, bool witness) {
  MotionTable::Runs runs;
  const std::size_t run_count = table.runs(rows, runs);
  if (run_count == 0) return {};
  const KernelSums sums = sum_vectorised(kernel_input(runs, run_count, parameters, noise));

  const Vector3& t = parameters.T_reference_sensor.translation;
  Lever lever = Lever::Zero();
  lever.leftCols<3>() = skew(0.5 * t);
  lever.col(4) = -0.5 * t;
  const double slope = noise.robust() ? kCauchySlope : 1.0;
  Evidence evidence{about_sensor_origin(sums.information, lever, slope), Matrix8::Zero(), Vector8(sums.gradient.data()),
                    sums.noise.back()};
  if (witness) {
    // Noise in the Jacobian is in the residual too, times t and times the lag. That would pull both towards zero.
    evidence.noise = about_sensor_origin(sums.noise, lever, slope);
    evidence.gradient.head<3>() -= evidence.noise.topLeftCorner<3, 3>() * t;
    evidence.gradient[kOffset] -= slope * sums.lag_noise;
  }
  evidence.gradient.tail<5>() += lever.transpose() * evidence.gradient.head<3>();
  return evidence;
}

}  // namespace fastcal

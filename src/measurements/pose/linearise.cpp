#include "measurements/pose/linearise.hpp"

#include "geometry/hot.hpp"

namespace fastcal {
namespace {

/// The kernel turns and scales the sensor's motion about the halfway point m. In terms of a step about the sensor's
/// origin, δt_kernel = δt + lever · (δr, δoffset, δ log scale), with lever = ([m]×, 0, −m).
using Lever = Eigen::Matrix<double, 3, 5>;

using Square8 = Eigen::Matrix<double, 8, 8>;

Square8 about_sensor_origin(const std::array<double, 64>& upper_by_rows, const Lever& lever, double factor) {
  Square8 matrix = Eigen::Map<const Square8>(upper_by_rows.data()).selfadjointView<Eigen::Lower>();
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

FASTCAL_HOT NormalEquations linearise_motions(const MotionTable& table, Rows rows, const Parameters& parameters,
                                              const Noise& noise, bool instrumented) {
  MotionTable::Runs runs;
  const std::size_t run_count = table.runs(rows, runs);
  if (run_count == 0) return NormalEquations(parameters.size());
  const KernelSums sums = sum_vectorised(kernel_input(runs, run_count, parameters, noise));

  const Vector3& t = parameters.T_reference_sensor.translation;
  Lever lever = Lever::Zero();
  lever.leftCols<3>() = skew(0.5 * t);
  lever.col(4) = -0.5 * t;
  const double slope = noise.robust() ? Noise::kCauchySlope : 1.0;
  NormalEquations equations(parameters.size());
  equations.information.topLeftCorner<8, 8>() = about_sensor_origin(sums.information, lever, slope);
  equations.amount = sums.noise.back();  // A quarter of the translation residuals' weighted sum of squares.
  auto gradient = equations.gradient.head<8>();
  gradient = decltype(gradient)::PlainObject::Map(sums.gradient.data());
  if (instrumented) {
    // Noise in the Jacobian is in the residual too, times t and times the lag. That would pull both towards zero.
    equations.noise.topLeftCorner<8, 8>() = about_sensor_origin(sums.noise, lever, slope);
    gradient.head<3>() -= equations.noise.topLeftCorner<3, 3>() * t;
    gradient[kOffset] -= slope * sums.lag_noise;
  }
  gradient.tail<5>() += lever.transpose() * gradient.head<3>();
  return equations;
}

}  // namespace fastcal

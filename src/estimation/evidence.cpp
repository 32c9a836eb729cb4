#include "estimation/evidence.hpp"

namespace fastcal {
namespace {

// A Cauchy weight falls as its residual grows, so under Gaussian noise the gradient changes with the parameters by only
// this share of JᵀWJ.
constexpr double kCauchySlope = 0.79;

/// The kernel turns the sensor about the halfway point m, which moves its origin too: δt_kernel = δt + [m]× δr.
Matrix8 about_sensor_origin(const std::array<double, 64>& upper_by_rows, const Matrix3& lever, double factor) {
  Matrix8 matrix = Eigen::Map<const Matrix8>(upper_by_rows.data()).selfadjointView<Eigen::Lower>();
  matrix *= factor;
  matrix.middleCols<3>(kRotation) += matrix.middleCols<3>(kTranslation).lazyProduct(lever).eval();
  matrix.middleRows<3>(kRotation) += lever.transpose().lazyProduct(matrix.middleRows<3>(kTranslation)).eval();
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
  const Matrix3 lever = skew(0.5 * t);
  const double slope = noise.robust() ? kCauchySlope : 1.0;
  Evidence evidence{about_sensor_origin(sums.information, lever, slope), Matrix8::Zero(),
                    Vector8(sums.gradient.data())};
  if (witness) {
    // Noise in the Jacobian is in the residual too, times t and times the lag. That would pull both towards zero.
    evidence.noise = about_sensor_origin(sums.noise, lever, slope);
    evidence.gradient.head<3>() -= evidence.noise.topLeftCorner<3, 3>() * t;
    evidence.gradient[kOffset] -= slope * sums.lag_noise;
  }
  evidence.gradient.segment<3>(kRotation) += lever.transpose() * evidence.gradient.head<3>();
  return evidence;
}

}  // namespace fastcal

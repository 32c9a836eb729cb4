#include "measurements/pose/kernel.hpp"
#include "measurements/pose/residual.hpp"

namespace fastcal {
namespace {

using Jacobian = Eigen::Matrix<double, 6, 8>;
using Matrix8 = Eigen::Matrix<double, 8, 8>;
using RowMajor8 = Eigen::Matrix<double, 8, 8, Eigen::RowMajor>;

Jacobian jacobian(const Twist& twist, const Twist& rate) {
  Jacobian J = Jacobian::Zero();
  J.block<3, 3>(0, kTranslation) = J.block<3, 3>(3, kRotation) = skew(twist.angular);
  J.block<3, 3>(0, kRotation) = skew(twist.linear);
  J.col(kOffset) << rate.linear, rate.angular;
  J.block<3, 1>(0, kScale) = -twist.linear;
  return J;
}

Vector3 weigh(const KernelWeights& weights, const TwistPair& twists, const Vector3& residual, const Vector3& rate,
              double stated) {
  const Vector3 precision(weights.precision.data());
  const double factor = variance_factor(weights, twists, stated);
  return weights.multiplier * precision /
         (factor + weights.robustness * precision.dot(residual.cwiseAbs2() + (kTimingDoubt * rate).cwiseAbs2()));
}

}  // namespace

KernelSums sum_plain(const KernelInput& input) {
  const Matrix3 R = Matrix3(input.rotation.data()).transpose();
  const TwistComparer comparer({{Vector3(input.translation.data()), Quaternion(R)}, input.offset, input.scale});
  KernelSums sums;
  Matrix8 information = Matrix8::Zero();
  Matrix8 noise = Matrix8::Zero();
  for (const MotionRun* run = input.runs; run != input.runs + input.run_count; ++run) {
    const auto& [translation_weights, rotation_weights] = input.weights[run->level];
    for (std::size_t i = 0; i < run->count; ++i) {
      const Motion motion = load_motion(run->first + i, run->pitch);
      const TwistPair twists = comparer.twists(motion);
      const TwistPair rates = comparer.twists(motion.reference_rate, motion.sensor_rate);
      const Twist residual = twists.residual();
      Eigen::Matrix<double, 6, 1> r;
      Eigen::Matrix<double, 6, 1> w;
      r << residual.linear, residual.angular;
      w << weigh(translation_weights, twists, residual.linear, rates.residual().linear, twists.stated_variance),
          weigh(rotation_weights, twists, residual.angular, rates.residual().angular, motion.stated_rotation_variance);
      w *= motion.weight;

      const Jacobian S = jacobian(twists.mean(), rates.mean());
      const Jacobian D = 0.5 * jacobian(residual, rates.residual());
      const Jacobian WS = w.asDiagonal() * S;
      const Jacobian WD = w.asDiagonal() * D;
      information += WS.transpose().lazyProduct(S);
      Eigen::Map<Eigen::Matrix<double, 8, 1>>(sums.gradient.data()) += WS.transpose() * r;
      for (const int block : {kTranslation, kRotation}) {
        noise.block<3, 3>(block, block) += WD.middleCols<3>(block).transpose() * D.middleCols<3>(block);
      }
      const double offset_noise = WD.col(kOffset).dot(D.col(kOffset));
      noise(kOffset, kOffset) += offset_noise;
      noise(kScale, kScale) += WD.col(kScale).dot(D.col(kScale));
      sums.lag_noise += offset_noise * (input.offset - motion.offset);
    }
  }
  Eigen::Map<RowMajor8>(sums.information.data()) = information.triangularView<Eigen::Upper>();
  Eigen::Map<RowMajor8>(sums.noise.data()) = noise.triangularView<Eigen::Upper>();
  return sums;
}

#ifndef FASTCAL_SIMD
KernelSums sum_vectorised(const KernelInput& input) { return sum_plain(input); }
const char* instruction_set() { return "none"; }
#endif

}  // namespace fastcal

// The residual, its derivatives and the vector kernel.

#include <hwy/highway.h>

#include "core/support.hpp"
#include "estimation/fit.hpp"
#include "measurements/pose/linearise.hpp"
#include "measurements/pose/pose_residuals.hpp"
#include "measurements/pose/residual.hpp"
#include "sim/random.hpp"

namespace fastcal::test {
namespace {

using Vector8 = Eigen::Matrix<double, 8, 1>;
using Matrix8 = Eigen::Matrix<double, 8, 8>;

/// A smooth tumbling path.
Pose tumbling_body(double t) {
  return {Vector3(2.0 * std::sin(0.7 * t), t + std::cos(t), std::sin(1.3 * t)),
          exp_rotation(Vector3(std::sin(t), 0.8 * std::cos(0.6 * t), 0.9 * t))};
}

const Parameters kTrueRig{{Vector3(0.4, -0.9, 0.3), exp_rotation(Vector3(1.0, -2.0, 0.5))}, 0.0, 2.5};

Snapshot snapshot_at(double t, const Parameters& mount) {
  const auto at = [&](double time) {
    Pose pose = tumbling_body(time) * mount.T_reference_sensor;
    pose.translation /= mount.scale;
    return to_coordinates(pose);
  };
  constexpr double kStep = 1e-5;
  return {at(t), (at(t + kStep) - at(t - kStep)) / (2.0 * kStep)};
}

Keyframe keyframe_at(double t) { return {t, 0.0, true, snapshot_at(t, {}), snapshot_at(t, kTrueRig)}; }

Eigen::Matrix<double, 6, 1> stacked(const Twist& twist) {
  return (Eigen::Matrix<double, 6, 1>() << twist.linear, twist.angular).finished();
}

TEST(Residual, VanishesOnARigidBodyForShortAndLongMotions) {
  for (const double span : {1e-6, 0.1, 2.0}) {
    const Motion motion = motion_between(keyframe_at(1.0), keyframe_at(1.0 + span));
    ASSERT_EQ(motion.weight, 1.0);
    EXPECT_LT(stacked(TwistComparer(kTrueRig).twists(motion).residual()).norm(), 1e-12);
  }
}

TEST(Residual, RatesAreTheDerivativesOfTheTwists) {
  constexpr double kStep = 1e-5;
  const auto slid = [](double by) { return motion_between(keyframe_at(0.5 + by), keyframe_at(2.0 + by)); };
  const auto error = [&](Twist Motion::*twist, Twist Motion::*rate) {
    return ((stacked(slid(kStep).*twist) - stacked(slid(-kStep).*twist)) / (2.0 * kStep) - stacked(slid(0.0).*rate))
        .norm();
  };
  EXPECT_LT(error(&Motion::reference, &Motion::reference_rate), 1e-7);
  EXPECT_LT(error(&Motion::sensor, &Motion::sensor_rate), 1e-7);
}

// Through the solver's own update, and through the kernel that it calls.
TEST(Residual, NormalEquationsMatchNumericalJacobians) {
  MotionTable table(12, 1);
  for (int i = 0; i < 12; ++i) table.append(keyframe_at(0.4 * i));
  const Parameters nearby = kTrueRig.plus(1e-6 * Vector::LinSpaced(8, -1.0, 2.0));
  Eigen::Matrix<double, 6, 1> weights;
  weights << Vector3::Constant(std::pow(Noise::kNominalSigmaM, -2)),
      Vector3::Constant(std::pow(Noise::kNominalSigmaRad, -2));
  Matrix8 information = Matrix8::Zero();
  Vector8 gradient = Vector8::Zero();
  for (Index row = 1; row < table.end(); ++row) {
    const auto residual = [&](const Vector8& step) {
      return stacked(TwistComparer(nearby.plus(step)).twists(table.motion(0, row)).residual());
    };
    Eigen::Matrix<double, 6, 8> J;
    for (int i = 0; i < 8; ++i)
      J.col(i) = (residual(1e-5 * Vector8::Unit(i)) - residual(-1e-5 * Vector8::Unit(i))) / 2e-5;
    information += J.transpose().lazyProduct(weights.asDiagonal() * J);
    gradient += J.transpose() * weights.cwiseProduct(residual(Vector8::Zero()));
  }
  const NormalEquations equations = linearise_motions(table, {0, table.end()}, nearby, Noise(false), true);
  EXPECT_LT((equations.instrumented() - information).norm(), 1e-5 * information.norm());
  EXPECT_LT((equations.gradient - gradient).norm(), 1e-4 * gradient.norm());
}

// Away from the truth the two sensors' twists differ, and the Jacobian is by definition that of a step which both take
// half of: about the point between them, the sensor turns and grows forwards and the reference backwards.
TEST(Residual, JacobiansHoldFarFromTheTruth) {
  MotionTable table(12, 1);
  for (int i = 0; i < 12; ++i) table.append(keyframe_at(0.4 * i));
  const Parameters far = kTrueRig.plus((Vector8() << 0.8, -0.5, 1.1, 0.9, -0.7, 0.6, 0.05, -0.6).finished());
  const Vector3 halfway = 0.5 * far.T_reference_sensor.translation;
  const auto residual = [&](Index row, const Vector8& step) {
    Parameters slid = far;
    slid.T_reference_sensor.translation +=
        step.head<3>() + halfway.cross(step.segment<3>(kRotation)) - step[kScale] * halfway;
    slid.offset += step[kOffset];
    const TwistPair twists = TwistComparer(slid).twists(table.motion(0, row));
    const auto half_step = [&](const Twist& twist, double sign) {
      const Quaternion turn = exp_rotation(0.5 * sign * step.segment<3>(kRotation));
      return stacked({std::exp(0.5 * sign * step[kScale]) * (turn * twist.linear) / Noise::kNominalSigmaM,
                      turn * twist.angular / Noise::kNominalSigmaRad});
    };
    return Eigen::Matrix<double, 6, 1>(half_step(twists.reference, -1.0) - half_step(twists.sensor, 1.0));
  };
  Matrix8 information = Matrix8::Zero();
  Vector8 gradient = Vector8::Zero();
  for (Index row = 1; row < table.end(); ++row) {
    Eigen::Matrix<double, 6, 8> J;
    for (int i = 0; i < 8; ++i)
      J.col(i) = (residual(row, 1e-5 * Vector8::Unit(i)) - residual(row, -1e-5 * Vector8::Unit(i))) / 2e-5;
    information += J.transpose().lazyProduct(J);
    gradient += J.transpose() * residual(row, Vector8::Zero());
  }
  const NormalEquations equations = linearise_motions(table, {0, table.end()}, far, Noise(false), false);
  EXPECT_LT((equations.information - information).norm(), 1e-7 * information.norm());
  EXPECT_LT((equations.gradient - gradient).norm(), 1e-7 * gradient.norm());

  // Plain Gauss–Newton on these equations leads home.
  Options options;
  options.witness = false;
  options.svd_threshold = 0.0;
  const Problem problem(options, {});
  PoseResiduals residuals(table, std::make_shared<PairErrors>(PairErrors{Noise(false), TurnFaults(false)}), problem);
  const Fit fitted = fit(residuals, {0, table.end()}, problem, far, {false, true, 50});
  EXPECT_LT(fitted.parameters.minus(kTrueRig).norm(), 1e-4);
}

TEST(Kernel, EveryInstructionSetMatchesThePlainVersion) {
  constexpr std::size_t kPitch = 37 + kColumnPadding;
  sim::Random random(1, 0);
  std::vector<double> numbers(kPitch * kColumns);
  for (double& number : numbers) number = random.uniform(-1.0, 1.0);
  for (std::size_t i = 0; i < kPitch; ++i) numbers[kWeightColumn * kPitch + i] = static_cast<double>(i % 3);
  const std::array<std::array<KernelWeights, 2>, 2> weights{
      {{{{{1.0, 2.0, 3.0}, 0.5, 0.2, 9.0, 0.25, 1.5}, {{6.0, 4.0, 5.0}, 0.1, 0.7, 4.0, 0.25, 0.3}}},
       {{{{7.0, 1.0, 2.0}, 0.0, 0.0, 0.0, 0.0, 1.0}, {{3.0, 9.0, 1.0}, 0.3, 0.1, 1.0, 0.5, 2.0}}}}};
  // Lengths that leave every kind of remainder.
  const MotionTable::Runs runs{
      {{numbers.data(), kPitch, 37, 0}, {numbers.data() + 3, kPitch, 1, 1}, {numbers.data() + 5, kPitch, 16, 1}}};
  KernelInput input = kernel_input(runs, 3, {kTrueRig.T_reference_sensor, 0.3, 1.7}, Noise(true));
  input.weights = weights.data();

  const KernelSums plain = sum_plain(input);
  ASSERT_GT(plain.information[0], 1.0);
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    SCOPED_TRACE(instruction_set());
    const KernelSums vectorised = sum_vectorised(input);
    const auto expect_same = [](double a, double b) { EXPECT_NEAR(a, b, 1e-11 * (1.0 + std::abs(b))); };
    for (std::size_t i = 0; i < 64; ++i)
      expect_same(vectorised.information[i], plain.information[i]), expect_same(vectorised.noise[i], plain.noise[i]);
    for (std::size_t i = 0; i < 8; ++i) expect_same(vectorised.gradient[i], plain.gradient[i]);
    expect_same(vectorised.lag_noise, plain.lag_noise);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Rotation, RollPitchYawSurvivesGimbalLock) {
  for (const double pitch : {-0.5 * kPi, -0.5 * kPi + 1e-7, 0.3, 0.5 * kPi}) {
    const Quaternion q = from_roll_pitch_yaw({0.4, pitch, -2.9});
    EXPECT_LT(from_roll_pitch_yaw(to_roll_pitch_yaw(q)).angularDistance(q), 1e-8);
  }
  for (const double angle : {0.0, 1e-12, 1.0, kPi - 1e-9}) {
    const Vector3 vector = angle * Vector3(1.0, 2.0, -2.0) / 3.0;
    EXPECT_LT((log_rotation(exp_rotation(vector)) - vector).norm(), 1e-12);
  }
}

}  // namespace
}  // namespace fastcal::test

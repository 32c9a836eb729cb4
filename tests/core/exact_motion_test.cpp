// Motions that leave something open, with little or no noise to hide behind, as a simulator's ground truth has.

#include <gtest/gtest.h>

#include <functional>

#include "fastcal/calibrate.hpp"
#include "geometry/rotation.hpp"

namespace fastcal::test {
namespace {

Pose exact_mount(int draw) {
  const double x = draw;
  return {0.45 * Vector3(std::sin(x), std::cos(2.0 * x), std::sin(3.0 * x)),
          from_roll_pitch_yaw({x, 2.0 * x, 3.0 * x})};
}

Estimate of_exact_motion(const std::function<Pose(double)>& T_world_body, const Pose& mount, Mode mode) {
  Trajectory body;
  SensorRecording sensor;
  for (int i = 0; i < 3000; ++i) body.poses.push_back({Stamp{50'000'000} * i, T_world_body(0.05 * i)});
  for (int i = 0; i < 2100; ++i)
    sensor.trajectory.poses.push_back({13'000'000 + Stamp{70'000'000} * i, T_world_body(0.013 + 0.07 * i) * mount});
  return calibrate(body, {sensor}, {}, mode).sensors[0];
}

Pose on_circle(double angle, double radius) {
  return {radius * Vector3(std::sin(angle), 1.0 - std::cos(angle), 0.0), exp_rotation(angle * Vector3::UnitZ())};
}

TEST(ExactMotion, ATurntableDoesNotShowTheTurnAboutItsAxis) {
  for (int draw = 1; draw <= 6; ++draw) {
    const auto turntable = [&](double time) { return on_circle(2.0 * std::sin(0.1 * draw * time), 0.0); };
    for (const Mode mode : {Mode::online, Mode::refined})
      EXPECT_GE(of_exact_motion(turntable, exact_mount(draw), mode).held.size(), 4U) << draw;
  }
}

TEST(ExactMotion, AGimbalShowsAnyMount) {
  const auto gimbal = [](double time) {
    const Quaternion R = exp_rotation({std::sin(0.7 * time), std::sin(0.3 * time + 1.0), std::sin(0.9 * time)});
    return Pose(R * Vector3(0.25, 0.0, 0.1), R);
  };
  for (int draw = 1; draw <= 12; ++draw) {
    const Pose mount = exact_mount(draw);
    const Estimate estimate = of_exact_motion(gimbal, mount, Mode::refined);
    EXPECT_LT(estimate.T_reference_sensor().rotation.angularDistance(mount.rotation), 1e-3) << draw;
  }
}

TEST(ExactMotion, AStraightBeforeACircleIsNoDriftOfTheScale) {
  const auto path = [](double time) {
    return time < 60.0 ? Pose({0.8 * (time - 60.0), 0.0, 0.0}, Quaternion::Identity())
                       : on_circle(0.4 * (time - 60.0), 2.0);
  };
  for (int draw = 1; draw <= 8; ++draw) {
    const Pose mount = exact_mount(draw);
    const Estimate estimate = of_exact_motion(path, mount, Mode::refined);
    EXPECT_EQ(estimate.scale, 1.0) << draw;
    EXPECT_LT((estimate.translation - mount.translation).head<2>().norm(), 0.01) << draw;
  }
}

}  // namespace
}  // namespace fastcal::test

#include "sim/simulator.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"

namespace fastcal::sim {
namespace {

Scenario noiseless(const char* name, double duration_s) {
  Scenario scenario = preset(name, 1, duration_s);
  for (Sensor& sensor : scenario.sensors) sensor.noise = Noise::none();
  return scenario;
}

double distance(const Pose& a, const Pose& b) { return difference(a, b).norm(); }

Pose motion(const StampedPose& from, const StampedPose& to) {
  return from.T_world_sensor.inverse() * to.T_world_sensor;
}

/// The first pose at or after `time`.
const StampedPose& at(const Trajectory& trajectory, double time) {
  return *std::find_if(trajectory.poses.begin(), trajectory.poses.end() - 1,
                       [&](const StampedPose& pose) { return pose.stamp_ns >= to_stamp(time); });
}

/// How far the sensor's reported motion between two poses is from its true one.
Vector6 motion_error(const Scenario& scenario, Route& route, std::size_t sensor, const StampedPose& from,
                     const StampedPose& to) {
  const auto truth = [&](const StampedPose& pose) {
    const double time = to_seconds(pose.stamp_ns);
    return route.T_world_body(time) * scenario.T_body_sensor(sensor, time);
  };
  const Pose T_from_world = truth(from).inverse();
  return difference(motion(from, to), T_from_world * truth(to));
}

TEST(Random, HasTheMomentsOfANormal) {
  Random random(7);
  constexpr int kDraws = 50000;
  double sum = 0.0;
  double squares = 0.0;
  double fourth_powers = 0.0;
  for (int i = 0; i < kDraws; ++i) {
    const double x = random.normal();
    sum += x;
    squares += x * x;
    fourth_powers += x * x * x * x;
  }
  EXPECT_NEAR(sum / kDraws, 0.0, 0.02);
  EXPECT_NEAR(squares / kDraws, 1.0, 0.03);
  EXPECT_NEAR(fourth_powers / kDraws, 3.0, 0.2);
}

TEST(Simulator, TheSeedDecidesEverythingAndTheRouteSeedOnlyTheRoute) {
  const auto last_pose = [](const Scenario& scenario) { return simulate(scenario)[1].poses.back().T_world_sensor; };
  const auto destination = [](const Scenario& scenario) { return Route(scenario).T_world_body(30.0); };
  const Scenario first = preset("warehouse", 1, 30.0);
  Scenario second = preset("warehouse", 2, 30.0);
  EXPECT_EQ(last_pose(first).translation, last_pose(first).translation);
  EXPECT_GT(distance(destination(first), destination(second)), 0.1);

  second.route_seed = 1;
  EXPECT_EQ(destination(first).translation, destination(second).translation);
  EXPECT_GT(distance(last_pose(first), last_pose(second)), 0.1);
}

TEST(Simulator, SamplesComeInTimeOrderAtEachSensorsRate) {
  Simulator simulator(preset("car", 1, 10.0));
  std::array<int, 2> counts{};
  double previous = 0.0;
  for (Sample sample; simulator.next(sample); previous = sample.time) {
    EXPECT_GE(sample.time, previous);
    ++counts.at(sample.sensor);
  }
  EXPECT_EQ(counts, (std::array{200, 150}));
}

TEST(Simulator, WithoutNoiseTheHandEyeEquationHolds) {
  for (const char* name : {"warehouse", "car", "handheld", "straight", "circle", "spin"}) {
    Scenario scenario = noiseless(name, 20.0);
    scenario.sensors[1].time_offset = 0.25;
    scenario.sensors[1].scale = 2.0;
    const Trajectory sensor = simulate(scenario)[1];
    Pose B = motion(sensor.poses.front(), sensor.poses.back());
    B.translation *= scenario.scale(1);

    Route route(scenario);
    const auto T_world_reference = [&](const StampedPose& pose) {
      return route.T_world_body(to_seconds(pose.stamp_ns) + scenario.time_offset(1)) * scenario.T_body_sensor(0);
    };
    const Pose A = T_world_reference(sensor.poses.front()).inverse() * T_world_reference(sensor.poses.back());
    const Pose X = scenario.T_reference_sensor(1);
    EXPECT_GT(distance(A, Pose()), 0.1) << name;
    EXPECT_LT(distance(A * X, X * B), 1e-7) << name;
  }
}

TEST(Simulator, DriftAndJitterHaveTheStatedSize) {
  for (const bool drifts : {true, false}) {
    Scenario scenario = noiseless("circle", 100.0);
    scenario.sensors.resize(1);
    scenario.sensors[0].T_body_sensor = Pose();
    const Noise usual;
    scenario.sensors[0].noise =
        drifts ? Noise{usual.drift_m, usual.drift_rad, 0.0, 0.0} : Noise{0.0, 0.0, usual.jitter_m, usual.jitter_rad};
    const std::vector<StampedPose> poses = simulate(scenario)[0].poses;
    Route route(scenario);
    Vector6 squares = Vector6::Zero();
    for (std::size_t i = 1; i < poses.size(); ++i) {
      squares += motion_error(scenario, route, 0, poses[i - 1], poses[i]).cwiseAbs2();
    }
    // A step is 5 cm long, and has jitter at both ends.
    const double expected_m = drifts ? 0.005 * std::sqrt(0.05) : 0.001 * std::sqrt(2.0);
    const double expected_rad = (drifts ? 0.1 * std::sqrt(0.05) : 0.03 * std::sqrt(2.0)) * kDegree;
    for (int axis = 0; axis < 6; ++axis) {
      const double sigma = std::sqrt(squares[axis] / static_cast<double>(poses.size() - 1));
      EXPECT_NEAR(sigma / (axis < 3 ? expected_m : expected_rad), 1.0, 0.07) << axis;
    }
  }
}

TEST(Simulator, APlanarSensorReportsExactZeros) {
  Scenario scenario = preset("car", 1, 20.0);
  scenario.sensors[0].planar = true;
  const std::vector<Trajectory> trajectories = simulate(scenario);
  for (const StampedPose& pose : trajectories[0].poses) {
    const auto& [t, q] = pose.T_world_sensor;
    ASSERT_TRUE(t.z() == 0.0 && q.x() == 0.0 && q.y() == 0.0);
  }
}

TEST(Simulator, ClocksAndScalesDrift) {
  Scenario scenario = noiseless("circle", 40.0);
  scenario.sensors[1].clock_drift = 1e-3;
  scenario.sensors[1].scale_drift_per_hour = 9.0;
  const std::vector<StampedPose> poses = simulate(scenario)[1].poses;
  const double true_span = static_cast<double>(poses.size() - 1) / 15.0;
  EXPECT_NEAR(to_seconds(poses.back().stamp_ns - poses.front().stamp_ns), true_span * (1.0 - 1e-3), 1e-8);
  EXPECT_NEAR(motion(poses[0], poses[1]).translation.norm() / motion(poses.end()[-2], poses.back()).translation.norm(),
              scenario.scale(1, 40.0), 1e-3);
  EXPECT_NEAR(scenario.scale(1, 40.0), std::exp(0.1), 1e-12);
}

TEST(Simulator, ParkingPowerAndSilence) {
  Scenario scenario = preset("warehouse", 1, 50.0);
  scenario.sensors[1].noise.jitter_m = scenario.sensors[1].noise.jitter_rad = 0.0;
  scenario.parked = {{5.0, 15.0}};
  scenario.powered_off = {{20.0, 30.0}};
  scenario.sensors[1].silent = {{40.0, 45.0}};
  const std::vector<Trajectory> run = simulate(scenario);
  EXPECT_LT(distance(at(run[1], 5.0).T_world_sensor, at(run[1], 14.9).T_world_sensor), 1e-9);
  EXPECT_GT(distance(at(run[0], 5.0).T_world_sensor, at(run[0], 14.9).T_world_sensor), 1e-4);  // Jitter.
  EXPECT_EQ(run[0].poses.size(), 40U * 20U);
  EXPECT_EQ(run[1].poses.size(), 35U * 15U);
  EXPECT_EQ(distance(at(run[1], 20.0).T_world_sensor, Pose()), 0.0);
  EXPECT_GT(motion(at(run[1], 39.9), at(run[1], 40.0)).translation.norm(), 2.0);
}

TEST(Simulator, ResetsJumpsAndOutliersSpoilOnlyTheirOwnPoses) {
  Scenario scenario = noiseless("warehouse", 60.0);
  scenario.sensors[1].resets = {10.0};
  scenario.sensors[1].jumps = {{20.0, 0.5 * Vector6::Unit(0)}};
  const Trajectory clean = simulate(scenario)[1];
  Route route(scenario);
  EXPECT_EQ(distance(at(clean, 10.0).T_world_sensor, Pose()), 0.0);
  EXPECT_LT(motion_error(scenario, route, 1, at(clean, 10.0), at(clean, 19.9)).norm(), 1e-7);
  EXPECT_NEAR(motion_error(scenario, route, 1, at(clean, 19.9), at(clean, 20.0)).norm(), 0.5, 1e-7);

  scenario.sensors[1].outlier_share = 0.1;
  scenario.sensors[1].outlier_bursts = {{56.0, 60.0}};
  const Trajectory spoilt = simulate(scenario)[1];
  std::array<int, 2> outliers{};
  for (std::size_t i = 0; i < clean.poses.size(); ++i) {
    const bool differs = distance(clean.poses[i].T_world_sensor, spoilt.poses[i].T_world_sensor) > 1e-12;
    outliers.at(clean.poses[i].stamp_ns >= to_stamp(56.0) ? 1 : 0) += differs ? 1 : 0;
  }
  EXPECT_NEAR(outliers[0], 84, 30);
  EXPECT_EQ(outliers[1], 60);
}

TEST(Route, AccelerationIsContinuousThroughTurnsAndStops) {
  Scenario scenario = preset("warehouse", 1, 40.0);
  scenario.parked = {{20.0, 22.0}, {23.0, 25.0}};
  Route route(scenario);
  constexpr double kStep = 0.01;
  std::array<Vector3, 4> p;
  p.fill(Vector3::Zero());
  double largest_jerk = 0.0;
  for (int i = 0; i < 4000; ++i) {
    p = {p[1], p[2], p[3], route.T_world_body(i * kStep) * Vector3::UnitX()};
    if (i >= 3)
      largest_jerk = std::max(largest_jerk, (p[3] - 3.0 * p[2] + 3.0 * p[1] - p[0]).norm() / std::pow(kStep, 3));
  }
  EXPECT_LT(largest_jerk, 10.0);  // A step of 0.2 m/s² in acceleration would show as more.
}

TEST(Route, TheRobotIsPlanarTurnsBothWaysAndKeepsStraightInACorridor) {
  Scenario scenario = preset("warehouse");
  scenario.corridors = {{300.0, 400.0}};
  Route route(scenario);
  std::array<double, 2> turned{};
  Pose previous = route.T_world_body(0.0);
  for (int second = 1; second <= 600; ++second) {
    const Pose pose = route.T_world_body(second);
    const double turn = difference(pose, previous)[5];
    ASSERT_TRUE(pose.translation.z() == 0.0 && pose.rotation.x() == 0.0 && pose.rotation.y() == 0.0);
    ASSERT_TRUE(second <= 300 || second > 400 || std::abs(turn) < 1e-12) << second;
    turned.at(turn > 0.0 ? 1 : 0) += std::abs(turn);
    previous = pose;
  }
  EXPECT_GT(std::min(turned[0], turned[1]), 10.0);
  EXPECT_EQ(route.T_world_body(50.0).translation, Route(scenario).T_world_body(50.0).translation);
}

TEST(Presets, KnockAndCreepHaveTheStatedSize) {
  const auto expect_moved = [](const Scenario& scenario, const Interval& time, double metres, double degrees) {
    const Vector6 step =
        difference(scenario.T_reference_sensor(1, time.end), scenario.T_reference_sensor(1, time.begin));
    EXPECT_NEAR(step.head<3>().norm(), metres, 1e-9);
    EXPECT_NEAR(step.tail<3>().norm() / kDegree, degrees, 1e-9);
  };
  expect_moved(preset("knock", 3, 100.0), {0.0, 49.9}, 0.0, 0.0);
  expect_moved(preset("knock", 3, 100.0), {49.9, 50.0}, 0.03, 2.0);
  expect_moved(preset("creep"), {0.0, kHour}, 0.01, 1.0);
}

TEST(Presets, ADayOfTheDeploymentIsItsShareOf170Kilometres) {
  const Scenario scenario = preset("deployment");
  EXPECT_EQ(scenario.duration_s, 21 * 24 * kHour);
  EXPECT_EQ(scenario.sensors[0].knocks.size() + scenario.sensors[1].knocks.size(), 4U);
  Route route(scenario);
  double metres = 0.0;
  Vector3 previous = route.T_world_body(0.0).translation;
  for (int second = 1; second < 3 * 3600; ++second) {
    const Vector3 position = route.T_world_body(second).translation;
    metres += (position - previous).norm();
    previous = position;
  }
  EXPECT_EQ(route.T_world_body(23 * kHour).translation, previous);
  EXPECT_NEAR(21 * metres, 170e3, 5e3);
}

TEST(Presets, BadRequestsAreRefused) {
  EXPECT_THROW(preset("boat"), Error);
  EXPECT_THROW(preset("car", 1, -1.0), Error);
  EXPECT_THROW(preset("deployment", 1, 1e300), Error);
  Scenario scenario = preset("car");
  scenario.sensors[1].rate_hz = 0.0;
  EXPECT_THROW(simulate(scenario), Error);
}

}  // namespace
}  // namespace fastcal::sim

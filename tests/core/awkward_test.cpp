// Motions and streams that invite a confident wrong answer.

#include "core/support.hpp"

namespace fastcal::test {
namespace {

const Pose kMount{Vector3(0.4, -0.3, 0.0), from_roll_pitch_yaw({0.1, -0.2, 1.0})};

/// Exact odometry of a planar path that gives x, y and heading.
Trajectory record(const std::function<Vector3(double)>& path, const Pose& T_body_sensor, double rate_hz, double begin,
                  double end, double offset = 0.0) {
  Trajectory trajectory;
  for (int i = 0; begin + i / rate_hz < end; ++i) {
    const double time = begin + i / rate_hz;
    const Vector3 at = path(time);
    trajectory.poses.push_back(
        {to_stamp(time - offset),
         Pose(Vector3(at.x(), at.y(), 0.0), exp_rotation(at.z() * Vector3::UnitZ())) * T_body_sensor});
  }
  return trajectory;
}

/// Laps of 30 s. Half a lap later it is its own mirror image.
Vector3 figure_of_eight(double time) {
  const double phase = 2.0 * kPi * time / 30.0;
  return {5.0 * std::sin(phase), 2.0 * std::sin(2.0 * phase),
          std::atan2(4.0 * std::cos(2.0 * phase), 5.0 * std::cos(phase))};
}

TEST(RepeatedRoute, NeverGivesAMirroredMount) {
  const auto run = [](double sensor_begins, double offset, const SensorOptions& options) {
    return calibrated({record(figure_of_eight, {}, 20.0, 0.0, 150.0),
                       record(figure_of_eight, kMount, 15.0, sensor_begins, 150.0, offset)},
                      Mode::refined, options);
  };
  for (const Result& result : {run(15.0, 0.3, {}), run(0.0, 1000.0, {}), run(15.0, 1000.0, {kMount})}) {
    EXPECT_EQ(result.sensors[0].status, Status::converged);
    EXPECT_LT(Miss(result.sensors[0], kMount).degrees, 0.05);
  }
  const Result ambiguous = run(15.0, 1000.0, {});
  EXPECT_EQ(ambiguous.sensors[0].status, Status::insufficient_motion);
  EXPECT_TRUE(warns_of(ambiguous, "the route repeats"));
}

TEST(GentleBends, UnrelatedRoadsAreInconsistent) {
  const auto road = [](double period) {
    return [period](double time) -> Vector3 {
      const double phase = 2.0 * kPi * time / period;
      return {25.0 * time, period * std::sin(phase), std::atan2(2.0 * kPi * std::cos(phase), 25.0)};
    };
  };
  const Trajectory reference = record(road(31.0), {}, 20.0, 0.0, 200.0);
  EXPECT_EQ(calibrated({reference, record(road(47.0), kMount, 15.0, 0.0, 200.0)}).sensors[0].status,
            Status::inconsistent);
  EXPECT_EQ(calibrated({reference, record(road(31.0), kMount, 15.0, 0.0, 200.0)}).sensors[0].status, Status::converged);
}

TEST(OnTheSpot, CorrectPosesAreNotRepairedAndTheScaleIsNotVouchedFor) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    sim::Scenario scenario = sim::preset("spin", seed, 60.0);
    scenario.sensors[0].T_body_sensor = {};
    const Result result = calibrated(sim::simulate(scenario), Mode::refined, tape_measure(scenario));
    EXPECT_FALSE(has_code(result, "convention_inferred") || has_code(result, "convention_ambiguous"));
    EXPECT_TRUE(warns_of(result, "cannot check its scale"));
    EXPECT_LT(Miss(result.sensors[0], scenario).metres, 0.01);
    EXPECT_LT(Miss(result.sensors[0], scenario).degrees, 0.3);
  }
}

TEST(FastCar, AKnockWithNoLeapIsFlagged) {
  sim::Scenario scenario = sim::preset("car", 1, 160.0);
  for (sim::Sensor& sensor : scenario.sensors) sensor.rate_hz = 100.0;
  scenario.sensors[1].knocks.push_back({100.0, six(0, 0, 0, 0, 0, 5)});
  scenario.sensors[1].resets.push_back(100.0);
  const Estimate estimate = Robot(scenario).drive();
  EXPECT_EQ(estimate.changes.size(), 1U);
  EXPECT_LT(Miss(estimate, scenario).degrees, 0.7);
}

TEST(Parked, AJitteringReferenceTeachesNothing) {
  sim::Scenario scenario = sim::preset("warehouse", 1, 1200.0);
  scenario.sensors[0].noise.jitter_m = 0.012;
  scenario.parked.push_back({200.0, 1200.0});
  for (const Mode mode : {Mode::online, Mode::refined}) {
    const Estimate estimate = estimated(scenario, mode);
    EXPECT_EQ(estimate.scale, 1.0);
    EXPECT_LT(Miss(estimate, scenario).metres, 0.01);
  }
}

TEST(Streams, RepublishedPosesAndAStalePrefixDoNoHarm) {
  sim::Scenario scenario = sim::preset("warehouse", 2, 120.0);
  scenario.sensors[1].rate_hz = 4.0;
  auto recording = sim::simulate(scenario);
  std::vector<StampedPose> republished(recording[1].poses.end() - 40, recording[1].poses.end());
  for (const StampedPose& pose : recording[1].poses) {
    for (int again = 0; again < 10; ++again)
      republished.push_back({pose.stamp_ns + to_stamp(0.025 * again), pose.T_world_sensor});
  }
  recording[1].poses = republished;
  for (const Mode mode : {Mode::online, Mode::refined}) {
    const Estimate estimate = calibrated(recording, mode).sensors[0];
    EXPECT_EQ(estimate.status, Status::converged);
    EXPECT_LT(Miss(estimate, scenario).metres, 0.01);
  }
}

}  // namespace
}  // namespace fastcal::test

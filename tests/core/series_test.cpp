// Sensors with no pose of their own: IMUs, gyros, attitude sensors and antennas.

#include "core/faults.hpp"

namespace fastcal::test {
namespace {

sim::Scenario handheld(SensorKind kind, std::uint64_t seed, double duration_s = 90.0) {
  sim::Scenario scenario = sim::preset(kind == SensorKind::position ? "antenna" : "imu", seed, duration_s);
  scenario.motion = sim::Motion::handheld;
  scenario.sensors[1].kind = kind;
  scenario.sensors[1].time_offset = 0.037;
  return scenario;
}

double held_rotations(const Estimate& estimate) {
  double sum = 0.0;
  for (const Vector6& held : estimate.held) sum += held.tail<3>().squaredNorm();
  return sum;
}

class Series : public testing::TestWithParam<std::tuple<std::uint64_t, Mode>> {
 protected:
  std::uint64_t seed_ = std::get<0>(GetParam());
  Mode mode_ = std::get<1>(GetParam());
};
INSTANTIATE_TEST_SUITE_P(Seeds, Series,
                         testing::Combine(testing::Values(1, 2), testing::Values(Mode::online, Mode::refined)));

TEST_P(Series, AnImuOnAFlatFloorHoldsOnlyItsHeight) {
  const sim::Scenario scenario = sim::preset("imu", seed_);
  const Estimate estimate = estimated(scenario, mode_);
  const Miss miss = miss_but_height(estimate, scenario);
  EXPECT_EQ(estimate.status, Status::converged);
  EXPECT_LT(miss.metres, 0.01);
  EXPECT_LT(miss.degrees, 0.2);
}

TEST_P(Series, TheWheelsFaultsBendNoLeverArmAndBiasNoGyro) {
  for (const std::string_view preset : {"imu", "antenna"}) {
    sim::Scenario scenario = on_faulty_wheels(preset, seed_);
    const Estimate estimate = estimated(scenario, mode_);
    const OdometryFaults faults = estimate.odometry.value_or(OdometryFaults{});
    EXPECT_EQ(estimate.status, Status::converged);
    EXPECT_EQ(estimate.held.size(), preset == "imu" ? 1U : 4U);
    EXPECT_LT(Miss(estimate, scenario).metres, 0.02);
    EXPECT_NEAR(faults.turn_scale, 1.1, 0.01);
    EXPECT_NEAR(faults.veer, 0.02, 0.001);
    if (!estimate.gyro_bias) continue;
    scenario.sensors[0].veer = 0.0;
    const Vector3 without = estimated(scenario, mode_).gyro_bias.value_or(Bias{}).value;
    EXPECT_LT((estimate.gyro_bias->value - without).norm(), estimate.gyro_bias->sigma.norm());
  }
}

TEST_P(Series, EitherMayBeTheReferenceAndAMonocularScaleIsFound) {
  for (const bool imu_first : {false, true}) {
    sim::Scenario scenario = handheld(SensorKind::imu, seed_);
    scenario.sensors[0].scale = 3.0;
    if (imu_first) std::swap(scenario.sensors[0], scenario.sensors[1]);
    const Estimate estimate = estimated(scenario, mode_);
    // The translation is in metres, whichever is the reference.
    const Miss miss(estimate, scenario.T_body_sensor(0).inverse() * scenario.T_body_sensor(1));
    EXPECT_TRUE(estimate.held.empty());
    EXPECT_LT(miss.metres, 0.01);
    EXPECT_LT(miss.degrees, 0.1);
    EXPECT_NEAR(estimate.scale / scenario.scale(1), 1.0, 0.01);
    EXPECT_NEAR(estimate.time_offset, scenario.time_offset(1), 0.001);
  }
}

TEST(AnAntenna, IsPlacedAlongTheCarFromAShortDrive) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const Estimate estimate = estimated(sim::preset("antenna", seed, 300.0));
    EXPECT_LT(held_share(estimate, Vector3::UnitX(), Vector3::Zero()), 0.1) << seed;
  }
}

TEST(LiveSeries, DoNotDependOnWhichStreamArrivesFirst) {
  for (const SensorKind kind : {SensorKind::imu, SensorKind::position}) {
    for (const bool swapped : {false, true}) {
      sim::Scenario scenario = handheld(kind, 1, 20.0);
      if (swapped) std::swap(scenario.sensors[0], scenario.sensors[1]);
      std::vector<sim::Sample> samples;
      sim::Simulator simulator(scenario);
      for (sim::Sample sample; simulator.next(sample);) samples.push_back(sample);
      const auto with_late = [&](std::size_t late) {
        const auto arrival = [&](const sim::Sample& sample) {
          return sample.time + (sample.sensor == late ? 2.0 : 0.0);
        };
        std::sort(samples.begin(), samples.end(),
                  [&](const auto& a, const auto& b) { return arrival(a) < arrival(b); });
        Robot robot(scenario, false);
        for (const sim::Sample& sample : samples) feed(robot.calibrator, sample, scenario.sensors[sample.sensor].kind);
        return robot.calibrator.estimate(kSensor).translation;
      };
      const Vector3 first = with_late(0);
      EXPECT_GT(first.norm(), 0.1);
      EXPECT_EQ(first, with_late(1));
    }
  }
}

TEST_P(Series, BothBiasesAreFound) {
  sim::Scenario scenario = handheld(SensorKind::imu, seed_);
  scenario.sensors[1].imu.gyro_bias = scenario.sensors[1].imu.accelerometer_bias = 0.0;
  std::vector<Trajectory> recording = sim::simulate(scenario);
  const Vector3 gyro(0.02, -0.01, 0.03);
  const Vector3 accelerometer(-0.2, 0.3, 0.1);
  for (ImuSample& sample : recording[1].imu) sample.angular_velocity += gyro, sample.specific_force += accelerometer;
  const Estimate estimate = calibrated(recording, mode_).sensors[0];
  EXPECT_LT((estimate.gyro_bias.value_or(Bias()).value - gyro).norm(), 0.001);
  EXPECT_LT((estimate.accelerometer_bias.value_or(Bias()).value - accelerometer).norm(), 0.03);
}

TEST_P(Series, ADropoutFilledWithAStraightLineIsAGap) {
  std::vector<Trajectory> filled = sim::simulate(handheld(SensorKind::imu, seed_));
  std::vector<Trajectory> missing = filled;
  std::vector<ImuSample>& samples = filled[1].imu;
  constexpr int kLost = 150;
  for (int first = 8000; first > 0; first -= 1000) {
    const ImuSample& from = samples[first];
    const ImuSample& to = samples[first + kLost];
    for (int i = 1; i < kLost; ++i) {
      samples[first + i].angular_velocity =
          from.angular_velocity + (to.angular_velocity - from.angular_velocity) * i / kLost;
      samples[first + i].specific_force = from.specific_force + (to.specific_force - from.specific_force) * i / kLost;
    }
    missing[1].imu.erase(missing[1].imu.begin() + first + 2, missing[1].imu.begin() + first + kLost + 1);
  }
  const Estimate estimate = calibrated(filled, mode_).sensors[0];
  EXPECT_TRUE(estimate.changes.empty());
  EXPECT_LT(Miss(estimate, calibrated(missing, mode_).sensors[0].T_reference_sensor()).metres, 2e-4);
}

TEST_P(Series, AGyroOrAnAttitudeSensorGivesRotationAndOffset) {
  for (const SensorKind kind : {SensorKind::gyro, SensorKind::orientation}) {
    const sim::Scenario scenario = handheld(kind, seed_);
    const Estimate estimate = estimated(scenario, mode_);
    EXPECT_EQ(estimate.kind, kind);
    EXPECT_EQ(estimate.status, Status::converged);
    EXPECT_EQ(estimate.held.size(), 3U);
    EXPECT_EQ(held_rotations(estimate), 0.0);
    EXPECT_LT(Miss(estimate, scenario).degrees, 0.15);
    EXPECT_NEAR(estimate.time_offset, 0.037, 0.002);
  }
}

// No residual shows that an IMU's axes are askew, but real data gives itself away by noise of changing size.
TEST_P(Series, TheSigmaCoversErrorsOfTheAxesWhenTheNoiseIsNotSteady) {
  sim::Scenario scenario = handheld(SensorKind::imu, seed_, 180.0);
  const auto rotation_sigma = [](const Estimate& estimate) { return std::sqrt(estimate.covariance(5, 5)) / kDegree; };
  EXPECT_LT(rotation_sigma(estimated(scenario, mode_)), 0.05);
  scenario.sensors[0].jitter_wander = 1.0, scenario.sensors[0].wander_s = 5.0;
  scenario.sensors[1].imu.scale_error = scenario.sensors[1].imu.skew = 0.005;
  const Estimate estimate = estimated(scenario, mode_);
  EXPECT_GT(Miss(estimate, scenario).degrees, 0.1);
  EXPECT_LT(normalised_error(estimate, scenario), 3.0);
  EXPECT_LT(rotation_sigma(estimate), 0.5);
}

TEST_P(Series, AnAntennaOnACarGivesItsLeverArmInThePlane) {
  sim::Scenario scenario = sim::preset("antenna", seed_);
  scenario.sensors[1].time_offset = -0.21;
  const Estimate estimate = estimated(scenario, mode_);
  EXPECT_EQ(estimate.kind, SensorKind::position);
  EXPECT_EQ(estimate.status, Status::converged);
  EXPECT_EQ(estimate.held.size(), 4U);
  EXPECT_NEAR(held_rotations(estimate), 3.0, 1e-9);
  EXPECT_LT(Miss(estimate, scenario).metres, 0.04);
  EXPECT_NEAR(estimate.time_offset, -0.21, 0.005);
}

TEST_P(Series, DegreesAndGravitiesAreRecognised) {
  const sim::Scenario scenario = handheld(SensorKind::imu, seed_);
  std::vector<Trajectory> recording = sim::simulate(scenario);
  for (ImuSample& sample : recording[1].imu)
    sample.angular_velocity /= kDegree, sample.specific_force /= kStandardGravity;
  const Result result = calibrated(recording, mode_);
  EXPECT_TRUE(warns_of(result, "degrees a second"));
  EXPECT_TRUE(warns_of(result, "taken to be in g"));
  EXPECT_EQ(result.sensors[0].scale, 1.0);
  EXPECT_LT(miss_but_height(result.sensors[0], scenario).metres, 0.01);
}

TEST_P(Series, AnAccelerometerWithoutGravityIsHandledAndNamed) {
  sim::Scenario scenario = handheld(SensorKind::imu, seed_);
  std::vector<Trajectory> recording = sim::simulate(scenario);
  sim::Route route(scenario);
  for (ImuSample& sample : recording[1].imu) {
    const Pose T_world_imu = route.T_world_body(to_seconds(sample.stamp_ns) + 0.037) * scenario.T_body_sensor(1);
    sample.specific_force -= T_world_imu.rotation.conjugate() * (kStandardGravity * Vector3::UnitZ());
  }
  const Result result = calibrated(recording, mode_);
  EXPECT_TRUE(warns_of(result, "gravity removed"));
  EXPECT_LT(miss_but_height(result.sensors[0], scenario).metres, 0.01);
}

TEST_P(Series, SensorsOfDifferentRunsAreNeverTrusted) {
  for (const SensorKind kind : {SensorKind::imu, SensorKind::gyro, SensorKind::position}) {
    const Result result =
        calibrated({sim::simulate(handheld(kind, seed_))[0], sim::simulate(handheld(kind, seed_ + 100))[1]}, mode_);
    EXPECT_EQ(result.sensors[0].status, Status::inconsistent) << to_string(kind);
  }
}

TEST(SeriesOnline, AKnockOfAnImuOrAnAntennaIsFlaggedAndFollowed) {
  for (const SensorKind kind : {SensorKind::imu, SensorKind::position}) {
    sim::Scenario scenario = kind == SensorKind::imu ? sim::preset("imu", 1) : handheld(kind, 1, 600.0);
    scenario.sensors[1].knocks.push_back(
        {300.0, kind == SensorKind::imu ? six(0, 0, 0, 1.2, -1.2, 1.0) : six(0.2, 0.1, 0, 0, 0, 0)});
    Robot robot(scenario, false);
    const Estimate& estimate = robot.drive();
    ASSERT_EQ(estimate.changes.size(), 1U) << to_string(kind);
    EXPECT_NEAR(estimate.changes[0].detected_at, 310.0, 10.0);
    EXPECT_LT(Miss(estimate, scenario).metres, 0.015);
    EXPECT_LT(Miss(estimate, scenario).degrees, 0.3);
  }
}

// On a flat floor only the faint accelerations show yaw, so a fresh fit would take minutes to prove it.
TEST(SeriesOnline, AKnockOfAnImusYawIsToldFromALoopClosure) {
  const auto flagged_of_six = [](bool knocked) {
    std::size_t changes = 0;
    for (std::uint64_t seed = 1; seed <= 6; ++seed) {
      sim::Scenario scenario = sim::preset("imu", seed, 300.0);
      (knocked ? scenario.sensors[1].knocks : scenario.sensors[0].jumps).push_back({180.0, six(0, 0, 0, 0, 0, 2.0)});
      changes += Robot(scenario, false).drive().changes.size();
    }
    return changes;
  };
  EXPECT_GE(flagged_of_six(true), 4U);  // About nine in ten are.
  EXPECT_EQ(flagged_of_six(false), 0U);
}

TEST(SeriesOnline, ASavedStateResumesExactly) {
  for (const SensorKind kind : {SensorKind::imu, SensorKind::gyro, SensorKind::orientation, SensorKind::position}) {
    const sim::Scenario scenario = handheld(kind, 3);
    Robot robot(scenario);
    Robot resumed(scenario);
    robot.drive(40.0);
    resumed.drive(40.0);
    resumed.calibrator = Robot(scenario).calibrator;
    resumed.calibrator.restore(robot.calibrator.save());
    EXPECT_EQ(resumed.calibrator.estimate(kSensor).kind, kind);
    EXPECT_EQ(resumed.drive().covariance, robot.drive().covariance) << to_string(kind);
    EXPECT_EQ(resumed.calibrator.save(), robot.calibrator.save());
    EXPECT_EQ(robot.drive().status, Status::converged);
  }
}

TEST(SeriesOnline, APoorFixCountsLessByItsOwnSigma) {
  const auto miss_with = [](double stated_sigma) {
    double sum = 0.0;
    for (std::uint64_t seed = 1; seed <= 4; ++seed) {
      const sim::Scenario scenario = handheld(SensorKind::position, seed, 200.0);
      Robot robot(scenario);
      sim::Random random(seed);
      sim::Simulator simulator(scenario);
      for (sim::Sample sample; simulator.next(sample);) {
        const bool poor = sample.sensor == 1 && std::fmod(sample.time, 40.0) > 15.0;
        if (!poor) feed(robot.calibrator, sample, scenario.sensors[sample.sensor].kind);
        if (poor)
          robot.calibrator.add_position(kSensor, sample.pose.stamp_ns,
                                        sample.pose.T_world_sensor.translation + 0.1 * random.normal3(), stated_sigma);
      }
      sum += (robot.calibrator.estimate(kSensor).translation - scenario.T_reference_sensor(1).translation).norm();
    }
    return sum / 4.0;
  };
  EXPECT_LT(miss_with(0.1), std::min(0.015, miss_with(0.0)));
}

TEST(SeriesOnline, TwoSensorsWithNoPosesAreToldWhatToAdd) {
  sim::Scenario scenario = handheld(SensorKind::imu, 1, 10.0);
  scenario.sensors[0].kind = SensorKind::position;
  EXPECT_REFUSED(estimated(scenario), "Add a sensor that gives full poses");
  EXPECT_REFUSED(Robot(scenario).drive(), "Add a sensor that gives full poses");
}

TEST(SeriesOnline, ASensorKeepsItsKind) {
  Robot robot(handheld(SensorKind::imu, 1, 10.0));
  robot.drive();
  const std::string before = robot.calibrator.save();
  EXPECT_REFUSED(robot.calibrator.add_pose(kSensor, to_stamp(11.0), Pose()), "IMU samples");
  EXPECT_REFUSED(robot.calibrator.add_imu(kSensor, to_stamp(11.0), Vector3::Constant(NAN), Vector3::Zero()), "finite");
  EXPECT_EQ(robot.calibrator.save(), before);
}

}  // namespace
}  // namespace fastcal::test

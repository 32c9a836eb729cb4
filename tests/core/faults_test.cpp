// The faults of real odometry: each once gave a confident wrong answer.

#include "core/faults.hpp"
#include "core/support.hpp"
#include "sim/random.hpp"

namespace fastcal::test {
namespace {

class Faults : public testing::TestWithParam<Mode> {
 protected:
  [[nodiscard]] static Estimate expect_within(const sim::Scenario& scenario, double metres, double degrees) {
    Estimate estimate = estimated(scenario, GetParam());
    EXPECT_EQ(estimate.status, Status::converged);
    EXPECT_TRUE(estimate.changes.empty());
    const Miss miss = miss_but_height(estimate, scenario);
    EXPECT_LT(miss.metres, metres);
    EXPECT_LT(miss.degrees, degrees);
    return estimate;
  }
};
INSTANTIATE_TEST_SUITE_P(Odometry, Faults, testing::Values(Mode::online, Mode::refined),
                         [](const auto& mode) { return mode.param == Mode::online ? "Online" : "Refined"; });

TEST_P(Faults, OfWheelsAreCorrectedAndReported) {
  std::uint64_t seed = 0;
  for (const Vector3& fault :
       {Vector3(1.1, 0, 0), Vector3(1.4, 0, 0), Vector3(1, 0.02, 0), Vector3(0.9, -0.02, 0.01)}) {
    const Estimate estimate = expect_within(wheels_with(++seed, fault[0], fault[1], fault[2]), 0.005, 0.08);
    const OdometryFaults found = estimate.odometry.value_or(OdometryFaults{});
    EXPECT_TRUE(found.wheels && found.of_reference);
    EXPECT_NEAR(found.turn_scale, fault[0], 0.005);
    EXPECT_NEAR(found.veer, fault[1], 0.003);
    EXPECT_NEAR(found.yaw_drift, fault[2], 0.003);
  }
}

TEST_P(Faults, WheelsThatTurnTooFarDoNotPassForALag) {
  // On these routes the first turn begins slowly, and its start alone fits a wrong clock offset.
  for (const auto& [seed, turn_scale] : {std::pair(13U, 0.7), {17U, 1.4}, {57U, 1.4}, {115U, 1.4}})
    EXPECT_NEAR(expect_within(wheels_with(seed, turn_scale, 0.0), 0.005, 0.08).time_offset, 0.0, 0.002);
}

TEST_P(Faults, OfWheelsAreFoundWhenTheyAreTheSensorAndKeptThroughACorridor) {
  sim::Scenario scenario = wheels_with(5, 1.2, 0.01);
  std::swap(scenario.sensors[0], scenario.sensors[1]);
  scenario.duration_s = 1000.0;
  scenario.corridors.push_back({400.0, 1000.0});
  const OdometryFaults found = expect_within(scenario, 0.006, 0.12).odometry.value_or(OdometryFaults{});
  EXPECT_TRUE(found.wheels && !found.of_reference);
  EXPECT_NEAR(found.turn_scale, 1.2, 0.01);
}

TEST_P(Faults, OfWheelsAreLearnedAfreshOnAnotherFloor) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    sim::Scenario scenario = another_floor(seed);
    if (seed == 3) std::swap(scenario.sensors[0], scenario.sensors[1]);
    EXPECT_NEAR(expect_within(scenario, 0.01, 0.12).odometry.value_or(OdometryFaults{}).turn_scale, 1.32, 0.01);
  }
}

TEST_P(Faults, ThatEitherSideMayHaveWidenTheCovariance) {
  for (const std::size_t faulty : {0U, 1U}) {
    sim::Scenario scenario = sim::preset("warehouse", 1, 300.0);
    scenario.sensors[faulty].yaw_drift = 0.5 * kDegree;
    scenario.sensors[faulty].turn_scale = 1.05;
    const Estimate estimate = estimated(scenario, GetParam());
    EXPECT_FALSE(estimate.odometry.value_or(OdometryFaults{true}).wheels);
    EXPECT_GT(miss_but_height(estimate, scenario).degrees, 0.15);
    EXPECT_LT(normalised_error(estimate, scenario), 2.0);
  }
}

TEST_P(Faults, AScaleThatRestartsOrUnderReadsIsNoChange) {
  for (std::uint64_t seed = 1; seed <= 2; ++seed) {
    const sim::Scenario monocular = sim::preset("monocular", seed);
    EXPECT_NEAR(expect_within(monocular, 0.005, 0.1).scale / monocular.scale(1, monocular.duration_s), 1.0, 0.02);
    EXPECT_EQ(expect_within(warehouse_with(seed, under_read), 0.005, 0.1).scale, 1.0);
  }
}

TEST_P(Faults, FrequentSmallJumpsAreOutliers) {
  (void)expect_within(warehouse_with(1, [](sim::Sensor& sensor) { sensor.slip_share = 0.03; }), 0.005, 0.1);
}

TEST_P(Faults, AClockThatStepsEitherWayIsFollowed) {
  for (const double step : {1.5, -1.5, 4.0, -3.0}) {
    const double duration_s = step == 1.5 ? 1800.0 : 400.0;
    sim::Scenario scenario = clock_step(2, step, duration_s);
    if (std::abs(step) > 2.0) scenario.sensors[1].clock_steps[0].time = 280.0;
    EXPECT_NEAR(expect_within(scenario, 0.008, 0.15).time_offset, -step, 0.005) << step;
  }
}

TEST(SparsePoses, MostlyShowTheirClockOffset) {
  int found = 0;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    auto recording = sim::simulate(sim::preset("handheld", seed, 40.0));
    std::vector<StampedPose> keyframes;
    sim::Random random(seed, 9);
    for (StampedPose pose : recording[1].poses) {
      pose.stamp_ns -= to_stamp(0.5);
      if (random.uniform(0.0, 1.0) < 0.035) keyframes.push_back(pose);
    }
    recording[1].poses = keyframes;
    found += std::abs(calibrated(recording, Mode::refined).sensors[0].time_offset - 0.5) < 0.03 ? 1 : 0;
  }
  EXPECT_GE(found, 12);  // Unless the speeds are averaged alike, a third are found.
}

TEST(AClockStep, IsDatedWellEnoughForTheRefinement) {
  std::array<double, 2> squares{};
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    for (const std::size_t steps : {0U, 1U}) {
      sim::Scenario scenario = clock_step(seed, 1.5, 400.0);
      scenario.sensors[1].clock_steps.resize(steps);
      squares[steps] += std::pow(miss_but_height(estimated(scenario, Mode::refined), scenario).metres, 2);
    }
  }
  EXPECT_LT(std::sqrt(squares[1] / squares[0]), 1.3);
}

TEST_P(Faults, FastCreepGivesTheEndsValueAndFailsACheck) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const sim::Scenario scenario = fast_creep(seed);
    const Estimate estimate = expect_within(scenario, 0.01, 0.3);
    EXPECT_EQ(check(estimate, scenario.T_reference_sensor(1, 0.0), 0.05, 1.0).verdict, Verdict::outside);
  }
}

TEST_P(Faults, TheAnswerIsTheSameInAnyUnit) {
  const sim::Scenario scenario = sim::preset("warehouse", 3, 200.0);
  const Estimate in_metres = estimated(scenario, GetParam());
  for (const double units : {100.0, 200.0, 1000.0}) {
    auto recording = sim::simulate(scenario);
    for (Trajectory& trajectory : recording) {
      for (StampedPose& pose : trajectory.poses) pose.T_world_sensor.translation *= units;
    }
    const Result guessed = calibrated(recording, GetParam());
    EXPECT_EQ(guessed.sensors[0].held.size(), 1U);
    EXPECT_LT((guessed.sensors[0].translation / units - in_metres.translation).norm(), 0.002);
    EXPECT_TRUE(warns_of(guessed, "the option unit"));
    EXPECT_EQ(warns_of(guessed, "millimetres"), units == 1000.0);

    Options options;
    SensorOptions sensor;
    sensor.unit_m = options.reference_unit_m = 1.0 / units;
    const Result stated = calibrate(recording[0], {{recording[1], sensor}}, options, GetParam());
    EXPECT_LT((stated.sensors[0].translation - in_metres.translation).norm(), 1e-6);
    EXPECT_TRUE(stated.warnings.empty());
  }
}

TEST_P(Faults, TheCovarianceIsHonestWithAllOfThem) {
  constexpr int kRuns = 12;
  double mean = 0.0;
  for (std::uint64_t seed = 1; seed <= kRuns; ++seed)
    mean += normalised_error(expect_within(all_faults(seed), 0.01, 0.2), all_faults(seed)) / kRuns;
  EXPECT_GT(mean, 0.5);
  EXPECT_LT(mean, 1.5);
}

TEST_P(Faults, ErrorsThatPersistDoNotAverageOut) {
  const auto wander = [](sim::Sensor& sensor) { sensor.wander_rad = 0.4 * kDegree, sensor.wander_s = 30.0; };
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const sim::Scenario scenario = warehouse_with(seed, wander, 200.0);
    const Estimate estimate = estimated(scenario, GetParam());
    EXPECT_GT(miss_but_height(estimate, scenario).degrees, 0.1);
    EXPECT_LT(normalised_error(estimate, scenario), 2.0);
  }
}

TEST_P(Faults, ACheckOnAStraightVouchesForNothing) {
  const sim::Scenario scenario = sim::preset("straight", 1);
  const Pose wrong = moved(scenario.T_reference_sensor(1), six(5, 0, 0, 0, 0, 0));
  const Estimate estimate = estimated(scenario, GetParam(), {wrong});
  EXPECT_EQ(check(estimate, wrong, 0.05, 1.0).verdict, Verdict::undecided);
  EXPECT_EQ(check(estimate, moved(wrong, six(0, 0, 0, 0, 3, 0)), 0.05, 1.0).verdict, Verdict::outside);
}

TEST_P(Faults, AFailedOdometryIsNotRescuedByAnotherConvention) {
  // Its turns are right and its travel is noise. Far from the origin, inverted poses are all lever arm, and fit that.
  auto recording = sim::simulate(sim::preset("warehouse", 4, 60.0));
  sim::Random random(4, 9);
  Vector3 position = Vector3::Zero();
  for (StampedPose& pose : recording[1].poses) pose.T_world_sensor.translation = position += 0.02 * random.normal3();
  const Result result = calibrated(recording, GetParam());
  EXPECT_FALSE(has_code(result, "convention_inferred") || has_code(result, "convention_ambiguous"));
  EXPECT_EQ(result.sensors[0].status, Status::inconsistent);
}

TEST(WanderingScale, IsLevelledByTheRefinement) {
  std::vector<double> online;
  std::vector<double> refined;
  for (std::uint64_t seed = 1; seed <= 7; ++seed) {
    const sim::Scenario scenario = warehouse_with(seed, wander_in_scale, 120.0);
    const Estimate estimate = estimated(scenario, Mode::refined);
    EXPECT_LT(normalised_error(estimate, scenario), 3.0) << seed;
    refined.push_back(miss_but_height(estimate, scenario).metres);
    online.push_back(miss_but_height(estimated(scenario, Mode::online), scenario).metres);
  }
  EXPECT_LT(median(refined), 0.75 * median(online));
}

TEST(Knock, ThatResetsTheOdometryOrSlipsInIsFlaggedSoon) {
  for (const bool resets : {true, false}) {
    std::vector<double> delays;
    for (std::uint64_t seed = 1; seed <= 9; ++seed) {
      sim::Scenario scenario = sim::preset("knock", seed, 400.0);
      scenario.sensors[1].knocks[0].duration_s = resets ? 0.0 : 3.0;
      if (resets) scenario.sensors[1].resets.push_back(200.0);
      const std::vector<Change> changes = Robot(scenario).drive(260.0).changes;
      ASSERT_EQ(changes.size(), 1U);
      delays.push_back(changes[0].detected_at - 200.0);
    }
    EXPECT_LE(median(delays), 10.0);
  }
}

TEST(State, AMonocularSensorMayComeBackAtAnotherScale) {
  sim::Scenario evening = sim::preset("warehouse", 1, 300.0);
  evening.sensors[1].scale = 3.0;
  Robot before(evening);
  before.drive();
  for (const double scale : {0.4, 2.8, 4.0, 20.0}) {
    sim::Scenario morning = sim::preset("warehouse", 2, 120.0);
    morning.start_ns += to_stamp(86400.0);
    morning.sensors[1].scale = scale;
    Robot robot(morning);
    robot.calibrator.restore(before.calibrator.save());
    const Estimate& estimate = robot.drive();
    EXPECT_TRUE(estimate.changes.empty()) << scale;
    EXPECT_NEAR(estimate.scale / scale, 1.0, 0.01);
    EXPECT_LT(miss_but_height(estimate, morning).metres, 0.005) << scale;
  }
}

TEST(State, EvidenceCountsOnce) {
  const auto feed = [](std::string& state, std::uint64_t seed) {
    Robot robot(sim::preset("warehouse", seed, 60.0));
    if (!state.empty()) robot.calibrator.restore(state);
    robot.drive();
    state = robot.calibrator.save();
    return robot.calibrator.result();
  };
  std::string state;
  const double once = feed(state, 1).sensors[0].covariance.trace();
  for (int again = 0; again < 3; ++again) {
    const Result result = feed(state, 1);
    EXPECT_NEAR(result.sensors[0].covariance.trace() / once, 1.0, 0.05);
    EXPECT_TRUE(warns_of(result, "given before"));
  }
  // Another run with the same stamps is new, and does not make the first one new again.
  const double both = feed(state, 2).sensors[0].covariance.trace();
  EXPECT_LT(both, 0.7 * once);
  EXPECT_NEAR(feed(state, 1).sensors[0].covariance.trace() / both, 1.0, 0.05);
}

TEST(Queue, StandsInForTheTurnsBeforeALongCorridor) {
  // Corners show x and y, and 90 m of straight push them out of the recent rows. Then pitching shows a height that is
  // far from the guess, so the summed equations are dropped. Only the queue still knows y.
  const Pose mount{Vector3(0.5, -0.4, 1.0), from_roll_pitch_yaw({0.1, 0.2, 0.7})};
  const auto drive = [&](const Options& options) {
    Calibrator calibrator(options);
    calibrator.add_sensor("sensor");
    sim::Random random(1, 0);
    Pose T_world_body;
    for (int step = 0; step < 3400; ++step) {
      const double time = 0.05 * step;
      const Vector3 rate(0.0, time > 150.0 ? 0.5 * std::cos(time) : 0.0,
                         time < 60.0 ? 0.6 * std::sin(0.5 * time) : 0.0);
      T_world_body = T_world_body * Pose(0.05 * Vector3::UnitX(), exp_rotation(0.05 * rate));
      const Pose jitter(0.001 * random.normal3(), exp_rotation(0.0005 * random.normal3()));
      calibrator.add_pose(Calibrator::reference(), to_stamp(time), T_world_body);
      calibrator.add_pose(kSensor, to_stamp(time), T_world_body * mount * jitter);
    }
    return calibrator.estimate(kSensor);
  };
  const Estimate with_queue = drive({});
  EXPECT_TRUE(with_queue.held.empty());
  EXPECT_TRUE(with_queue.changes.empty());
  EXPECT_LT(Miss(with_queue, mount).metres, 0.005);
  Options no_admission;
  no_admission.max_entropy = -1e9;
  EXPECT_GT(held_share(drive(no_admission), Vector3::UnitY(), Vector3::Zero()), 0.99);
}

// Under the wrong clock every corner looks like a sudden turn of the sensor, and the gradients pull at random.
TEST(AllFaults, AClockStepIsNoKnock) {
  for (const std::uint64_t seed : {22, 45, 66})
    EXPECT_TRUE(estimated(all_faults(seed), Mode::online).changes.empty()) << seed;
}

}  // namespace
}  // namespace fastcal::test

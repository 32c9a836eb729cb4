// Weeks on a robot: knocks, creep, parking and faults of the odometry.

#include "core/faults.hpp"
#include "core/support.hpp"
#include "monitor/change_log.hpp"

namespace fastcal::test {
namespace {

constexpr double kKnockTime = 120.0;

double seconds_into(const sim::Scenario& scenario, double time) { return time - to_seconds(scenario.start_ns); }

sim::Scenario with_three_sensors(std::uint64_t seed) {
  sim::Scenario scenario = sim::preset("warehouse", seed, 200.0);
  scenario.sensors.push_back(
      {"a lidar with a rather long name", {Vector3(0.1, 0.3, 0.8), from_roll_pitch_yaw({0.0, 0.1, 1.0})}, 10.0});
  return scenario;
}

TEST(Knock, IsFlaggedOnceAndSoonAndTheEstimateRecovers) {
  std::vector<double> metres;
  std::vector<double> degrees;
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const sim::Scenario scenario = sim::preset("knock", seed, 2.0 * kKnockTime);
    Robot robot(scenario);
    std::vector<Status> on_change;
    robot.calibrator.on_update([&](const Estimate& update) {
      if (update.changes.size() > on_change.size()) on_change.push_back(update.status);
    });
    const Miss miss(robot.drive(kKnockTime + 60.0), scenario);
    metres.push_back(miss.metres);
    degrees.push_back(miss.degrees);

    const Estimate& estimate = robot.drive();
    EXPECT_EQ(on_change, std::vector{Status::converging});
    EXPECT_EQ(estimate.status, Status::converged);
    ASSERT_EQ(estimate.changes.size(), 1U);
    const Change& change = estimate.changes[0];
    EXPECT_NEAR(seconds_into(scenario, change.time), kKnockTime, 2.0);
    EXPECT_LT(seconds_into(scenario, change.detected_at), kKnockTime + 15.0);
    EXPECT_NEAR(change.rotation_deg, 2.0, 0.25);
    EXPECT_NEAR(change.translation_m, 0.03, 0.01);
    EXPECT_FALSE(change.moved);
  }
  EXPECT_LT(*std::max_element(metres.begin(), metres.end()), 0.01);
  EXPECT_LT(median(degrees), 0.2);
}

TEST(Knock, AShiftAloneOrAWholeRemountIsFlaggedAndRefinedAfter) {
  for (const Vector6& size : {six(0.08, 0.0, 0.0, 0, 0, 0), six(0.4, -0.3, 0.0, 10, 0, 90)}) {
    sim::Scenario scenario = sim::preset("warehouse", 3, 260.0);
    scenario.sensors[1].knocks.push_back({kKnockTime, size});
    const Estimate estimate = estimated(scenario);
    ASSERT_EQ(estimate.changes.size(), 1U);
    EXPECT_NEAR(estimate.changes[0].translation_m, size.head<3>().norm(), 0.01);
    EXPECT_EQ(estimate.status, Status::converged);
    EXPECT_LT(miss_but_height(estimate, scenario).metres, 0.01);
    EXPECT_LT(miss_but_height(estimate, scenario).degrees, 0.2);
  }
}

TEST(Knock, AThirdSensorTellsWhichOneMoved) {
  for (std::size_t knocked = 0; knocked < 3; ++knocked) {
    sim::Scenario scenario = with_three_sensors(knocked + 1);
    scenario.sensors[knocked].knocks.push_back({kKnockTime, six(0.02, 0.02, 0.0, 0.5, 1.0, 1.5)});
    Robot robot(scenario);
    robot.drive();
    for (std::size_t sensor = 1; sensor < 3; ++sensor) {
      const Estimate& estimate = robot.calibrator.estimate(SensorId{sensor});
      ASSERT_EQ(estimate.changes.size(), knocked == 0 || knocked == sensor ? 1U : 0U);
      for (const Change& change : estimate.changes) EXPECT_EQ(change.moved, scenario.sensors[knocked].name);
      EXPECT_LT(miss_but_height(estimate, scenario, sensor).degrees, 0.25);
    }
  }
}

TEST(Knock, ASilentSensorStallsNoOtherAndCatchesUp) {
  sim::Scenario scenario = with_three_sensors(4);
  scenario.duration_s = 500.0;
  scenario.sensors[2].silent.push_back({60.0, 400.0});
  scenario.sensors[1].knocks.push_back({kKnockTime, six(0, 0, 0, 0, 0, 2)});
  Robot robot(scenario);
  const Estimate& estimate = robot.drive(200.0);
  ASSERT_EQ(estimate.changes.size(), 1U);
  EXPECT_FALSE(estimate.changes[0].moved);
  robot.drive();
  const Estimate& silent = robot.calibrator.estimate(SensorId{2});
  EXPECT_GT(seconds_into(scenario, silent.time), 490.0);
  EXPECT_TRUE(silent.changes.empty());
}

TEST(Knock, ResetsLoopClosuresAndOutlierBurstsAreNoChange) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const sim::Scenario scenario = sim::preset("resets", seed, 300.0);
    const Estimate estimate = estimated(scenario);
    EXPECT_TRUE(estimate.changes.empty());
    EXPECT_LT(miss_but_height(estimate, scenario).metres, 0.006);
  }
}

TEST(Knock, TheFirstTurnAfterAStraightStartIsNoChange) {
  for (std::uint64_t seed = 1; seed <= 16; ++seed)
    EXPECT_TRUE(estimated(sim::preset("car", seed, 600.0), Mode::online).changes.empty()) << seed;
}

TEST(Knock, ASmallStepOfTheClockIsSeldomAChange) {
  int changed = 0;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    sim::Scenario scenario = sim::preset("handheld", seed, 120.0);
    scenario.sensors[1].clock_steps.push_back({60.0, 0.2});
    changed += estimated(scenario, Mode::online).changes.empty() ? 0 : 1;
  }
  EXPECT_LE(changed, 1);
}

TEST(Knock, AStepThatTheOdometryOftenMakesIsSeldomAChange) {
  int changed = 0;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    sim::Scenario scenario = two_decimals(seed);
    changed += estimated(scenario, Mode::online).changes.empty() ? 0 : 1;
    scenario.sensors[1].knocks.push_back({kKnockTime, six(0.03, 0.03, 0.0, 3, 0, 4)});
    const std::vector<Change> changes = estimated(scenario, Mode::online).changes;
    EXPECT_TRUE(std::any_of(changes.begin(), changes.end(), [&](const Change& change) {
      const double delay = seconds_into(scenario, change.detected_at) - kKnockTime;
      return delay > 0.0 && delay < 15.0;
    })) << seed;
  }
  EXPECT_LE(changed, 3);
}

TEST(Creep, IsFollowedAndTheMemoryCanBeChangedWhileRunning) {
  const sim::Scenario scenario = sim::preset("creep", 1, 2400.0);
  const Result result = calibrated(sim::simulate(scenario));
  EXPECT_TRUE(result.sensors[0].changes.empty());
  EXPECT_TRUE(warns_of(result, "crept"));
  EXPECT_LT(miss_but_height(result.sensors[0], scenario).metres, 0.005);
  EXPECT_LT(miss_but_height(result.sensors[0], scenario).degrees, 0.12);

  const sim::Scenario steady = sim::preset("warehouse", 1, 2400.0);
  Robot robot(steady);
  robot.drive(100.0);
  robot.calibrator.set_memory(kSensor, 1e6);
  EXPECT_LT(robot.drive().covariance.trace(), 0.3 * Robot(steady).drive().covariance.trace());
}

TEST(Creep, UnderTheLeastChangeIsNotReported) {
  const auto recording = sim::simulate(fast_creep(1));
  EXPECT_TRUE(warns_of(calibrated(recording), "crept"));
  Options options;
  options.min_change_rad = 3.0 * kDegree;
  const Result result = calibrate(recording[0], {{recording[1]}}, options);
  EXPECT_FALSE(warns_of(result, "crept"));
}

TEST(AChange, IsListedOnlyWhileItIsLargeEnoughAndClearOfBothEstimatesErrors) {
  const Options options;
  const Problem problem(options, {});
  Assessment before(problem.anchor);
  before.held = HeldDirections::of({});
  before.covariance.diagonal().setConstant(1e-6);
  Estimate estimate;
  ChangeLog log;
  log.add(estimate.changes, 9.0, 10.0, 14.0, before, before);
  const auto is_listed = [&](double shift_m, double sigma_m) {
    estimate.translation.x() = shift_m;
    estimate.covariance = sigma_m * sigma_m * Matrix6::Identity();
    log.measure(estimate, problem);
    return !estimate.changes.empty();
  };
  EXPECT_TRUE(is_listed(0.05, 0.002));
  EXPECT_FALSE(is_listed(0.01, 0.001));
  EXPECT_FALSE(is_listed(0.05, 0.02));
  ASSERT_TRUE(is_listed(0.04, 0.002));
  EXPECT_EQ(estimate.changes[0].time, 10.0);
  EXPECT_NEAR(estimate.changes[0].translation_m, 0.04, 1e-9);
}

TEST(Parking, LeavesTheEstimateAsItWas) {
  sim::Scenario scenario = sim::preset("warehouse", 2, 3800.0);
  scenario.parked.push_back({120.0, 3720.0});
  Robot robot(scenario);
  const Estimate evening = robot.drive(130.0);
  const Estimate morning = robot.drive(3715.0);
  EXPECT_EQ(morning.status, Status::converged);
  EXPECT_EQ(morning.translation, evening.translation);
  EXPECT_EQ(morning.covariance, evening.covariance);
  EXPECT_LT(robot.drive().covariance.trace(), evening.covariance.trace());
}

TEST(Corridor, LosesNoDirection) {
  sim::Scenario scenario = sim::preset("warehouse", 3, 1800.0);
  scenario.corridors.push_back({200.0, 1800.0});
  Robot robot(scenario);
  const Estimate before = robot.drive(200.0);
  const Estimate& after = robot.drive();
  EXPECT_EQ(after.status, Status::converged);
  EXPECT_EQ(after.held.size(), 1U);
  EXPECT_LT((after.translation - before.translation).norm(), 0.003);
  EXPECT_LT(after.covariance.trace(), 2.0 * before.covariance.trace());
}

}  // namespace
}  // namespace fastcal::test

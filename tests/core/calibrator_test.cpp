// The Calibrator's contract: arrival order, relative motions, bad input and saved state.

#include "core/support.hpp"
#include "state/archive.hpp"
#include "state/envelope.hpp"

namespace fastcal::test {
namespace {

Calibrator pair_calibrator() {
  Calibrator calibrator;
  calibrator.add_sensor("sensor");
  return calibrator;
}

/// Feeds both streams with the sensor's poses arriving `delay_s` late.
void feed(const std::vector<Trajectory>& recording, double delay_s,
          const std::function<void(std::size_t, std::size_t)>& add) {
  std::array<std::size_t, 2> next{};
  const auto due = [&](std::size_t sensor) {
    const auto& poses = recording[sensor].poses;
    return next[sensor] == poses.size() ? kMaxStamp
                                        : poses[next[sensor]].stamp_ns + (sensor == 1 ? to_stamp(delay_s) : 0);
  };
  while (std::min(due(0), due(1)) < kMaxStamp) {
    const std::size_t sensor = due(0) <= due(1) ? 0 : 1;
    add(sensor, next[sensor]++);
  }
}

Estimate with_delay(const std::vector<Trajectory>& recording, double delay_s) {
  Calibrator calibrator = pair_calibrator();
  feed(recording, delay_s, [&](std::size_t sensor, std::size_t i) {
    calibrator.add_pose(SensorId{sensor}, recording[sensor].poses[i].stamp_ns,
                        recording[sensor].poses[i].T_world_sensor);
  });
  return calibrator.estimate(kSensor);
}

Estimate from_motions(const std::vector<Trajectory>& recording,
                      const std::function<std::optional<Matrix6>(std::size_t, std::size_t)>& covariance) {
  Calibrator calibrator = pair_calibrator();
  feed(recording, 0.0, [&](std::size_t sensor, std::size_t i) {
    const auto& poses = recording[sensor].poses;
    const Pose T_previous_current = poses[i == 0 ? 0 : i - 1].T_world_sensor.inverse() * poses[i].T_world_sensor;
    calibrator.add_motion(SensorId{sensor}, poses[i].stamp_ns, T_previous_current, covariance(sensor, i));
  });
  return calibrator.estimate(kSensor);
}

TEST(Calibrator, ArrivalOrderWithinTheDelayChangesNothing) {
  sim::Scenario scenario = sim::preset("warehouse", 1, 90.0);
  scenario.sensors[1].time_offset = 0.4;
  const auto recording = sim::simulate(scenario);
  const Estimate prompt = with_delay(recording, 0.0);
  ASSERT_EQ(prompt.status, Status::converged);
  for (const double delay_s : {-4.5, 0.33, 4.5}) {
    const Estimate late = with_delay(recording, delay_s);
    EXPECT_EQ(late.translation, prompt.translation);
    EXPECT_EQ(late.quaternion_xyzw, prompt.quaternion_xyzw);
  }
}

TEST(Calibrator, RelativeMotionsGiveTheSameAnswer) {
  const auto recording = sim::simulate(sim::preset("handheld", 2, 60.0));
  const Estimate relative = from_motions(recording, [](std::size_t, std::size_t) { return std::nullopt; });
  EXPECT_LT(difference(relative.T_reference_sensor(), with_delay(recording, 0.0).T_reference_sensor()).norm(), 1e-6);
}

TEST(Calibrator, AStatedCovarianceDiscountsBadMotions) {
  const sim::Scenario scenario = sim::preset("handheld", 3, 90.0);
  auto recording = sim::simulate(scenario);
  // For the last 40% the sensor's odometry is askew, too slightly to be an outlier or a change, and says so.
  const std::size_t first_bad = recording[1].poses.size() * 6 / 10;
  for (std::size_t i = first_bad; i < recording[1].poses.size(); ++i) {
    Pose& pose = recording[1].poses[i].T_world_sensor;
    pose = pose * moved({}, six(0.008, 0.0, 0.0, 0.3, 0.0, 0.0));
  }
  auto good_part = recording;
  good_part[1].poses.resize(first_bad);
  const Pose from_good_part = with_delay(good_part, 0.0).T_reference_sensor();
  const auto pull = [&](double variance) {
    const auto covariance = [&](std::size_t sensor, std::size_t i) -> Matrix6 {
      return Matrix6::Identity() * (sensor == 1 && i >= first_bad ? variance : 0.0);
    };
    return Miss(from_motions(recording, covariance), from_good_part).degrees;
  };
  EXPECT_LT(pull(1e-2), 0.3 * pull(0.0));
}

TEST(Calibrator, ARepeatedMotionCountsOnce) {
  const auto recording = sim::simulate(sim::preset("handheld", 2, 30.0));
  Calibrator calibrator = pair_calibrator();
  feed(recording, 0.0, [&](std::size_t sensor, std::size_t i) {
    const auto& poses = recording[sensor].poses;
    const Pose T_previous_current = poses[i == 0 ? 0 : i - 1].T_world_sensor.inverse() * poses[i].T_world_sensor;
    for (std::size_t copy = 0; copy <= sensor; ++copy)
      calibrator.add_motion(SensorId{sensor}, poses[i].stamp_ns, T_previous_current);
  });
  EXPECT_LT(Miss(calibrator.estimate(kSensor), with_delay(recording, 0.0).T_reference_sensor()).vector.norm(), 1e-6);
}

TEST(Calibrator, AStatedVarianceIsInTheSensorsOwnUnits) {
  const auto variance_in = [](double units) {
    auto recording = sim::simulate(sim::preset("handheld", 3, 90.0));
    for (StampedPose& pose : recording[1].poses) pose.T_world_sensor.translation *= units;
    const auto covariance = [&](std::size_t sensor, std::size_t) -> Matrix6 {
      return six(1, 1, 1, 0, 0, 0).asDiagonal() * (sensor == 1 ? 1e-4 * units * units : 0.0);
    };
    return from_motions(recording, covariance).covariance.topLeftCorner<3, 3>().trace();
  };
  EXPECT_NEAR(variance_in(0.05) / variance_in(0.5), 1.0, 0.25);
}

TEST(Calibrator, BadInputNamesItsCauseAndChangesNothing) {
  Robot robot(sim::preset("warehouse", 1, 40.0));
  robot.drive();
  Calibrator& calibrator = robot.calibrator;
  const std::string before = calibrator.save();
  EXPECT_REFUSED(calibrator.add_pose(kSensor, 0, {Vector3(NAN, 0, 0), Quaternion::Identity()}), "not finite");
  EXPECT_REFUSED(calibrator.add_pose(kSensor, 0, {Vector3::Zero(), Quaternion(0, 0, 0, 0)}), "quaternion of length 0");
  EXPECT_REFUSED(calibrator.add_pose(kSensor, INT64_MAX, {}), "146 years");
  EXPECT_REFUSED(calibrator.add_pose(SensorId{7}, 0, {}), "no sensor number 7");
  EXPECT_REFUSED(calibrator.add_motion(kSensor, 0, {}, Matrix6(-Matrix6::Identity())), "negative variance");
  EXPECT_REFUSED(calibrator.add_sensor("rear"), "already a sensor named 'rear'");
  EXPECT_REFUSED(calibrator.add_sensor("side", {std::nullopt, std::nullopt, -1.0}), "scale is -1");
  EXPECT_REFUSED(calibrator.set_memory(kSensor, NAN), "memory_s");
  EXPECT_REFUSED((void)calibrator.estimate(Calibrator::reference()), "is the reference");
  EXPECT_TRUE(calibrator.save() == before);

  Options options;
  options.window_size = 0;
  EXPECT_REFUSED(Calibrator{options}, "window_size is 0");
}

TEST(Calibrator, ACallbackMayReadAndThrowButNotFeed) {
  const sim::Scenario scenario = sim::preset("warehouse", 1, 90.0);
  Robot robot(scenario);
  robot.calibrator.on_update([&](const Estimate& update) {
    EXPECT_EQ(robot.calibrator.result().sensors[0].translation, update.translation);
    robot.calibrator.add_pose(kSensor, 0, {});
  });
  EXPECT_REFUSED(robot.drive(), "its own callback");
  robot.calibrator.on_update({});
  EXPECT_EQ(robot.drive().translation, Robot(scenario).drive().translation);
  robot.calibrator.reset();
  EXPECT_EQ(robot.calibrator.estimate(kSensor).status, Status::insufficient_motion);
}

TEST(State, ResumingGivesTheSameAnswerAsRunningThrough) {
  sim::Scenario scenario = sim::preset("knock", 2, 160.0);
  scenario.sensors[1].time_offset = 0.5;
  scenario.sensors[1].outlier_share = 0.05;
  Robot through(scenario);
  Robot stopping(scenario);
  for (const double time : {0.0, 0.1, 3.0, 9.0, 50.0, 81.0, 84.0, 100.0}) {
    through.drive(time);
    stopping.drive(time);
    const std::string state = stopping.calibrator.save();
    stopping.calibrator.reset();
    stopping.calibrator.restore(state);
  }
  ASSERT_EQ(through.drive().changes.size(), 1U);
  stopping.drive();
  EXPECT_TRUE(stopping.calibrator.save() == through.calibrator.save());
}

TEST(State, ARemountWhilePoweredOffIsAChange) {
  Robot evening(sim::preset("warehouse", 1, 120.0));
  evening.drive();
  sim::Scenario next_day = sim::preset("warehouse", 2, 120.0);
  next_day.start_ns += to_stamp(86400.0);
  for (const double degrees : {0.0, 2.0}) {
    next_day.sensors[1].knocks = {{-1.0, six(0, 0, 0, 0, 0, degrees)}};
    Robot morning(next_day, false);
    morning.calibrator.restore(evening.calibrator.save());
    const Estimate& estimate = morning.drive();
    EXPECT_EQ(estimate.changes.size(), degrees > 0.0 ? 1U : 0U);
    EXPECT_LT(Miss(estimate, next_day).degrees, 0.2);
  }
}

TEST(State, AnUnknownBlockIsSkippedAndAMissingOneStartsAfresh) {
  const sim::Scenario scenario = sim::preset("warehouse", 1, 150.0);
  Robot robot(scenario);
  const Estimate before = robot.drive(120.0);
  const std::string state = robot.calibrator.save();
  const auto restore_without = [&](std::string_view tag) {
    std::string payload = open_state(state);
    for (std::size_t at = 0; (at = payload.find(tag, at)) != std::string::npos;) payload[at] = '?';
    Archive later;
    later.block("from a later release", [](Archive& block) { block.put_words("12345678"); });
    robot.calibrator.restore(seal_state(later.written() + payload));
  };
  restore_without("no such tag");
  EXPECT_TRUE(robot.calibrator.save() == state);
  restore_without("sensor rear");
  EXPECT_EQ(robot.calibrator.estimate(kSensor).status, Status::insufficient_motion);

  // As when another release wrote the buffers: all that was learned stays.
  restore_without(kBuffers);
  EXPECT_EQ(robot.calibrator.estimate(kSensor).covariance, before.covariance);
  const Estimate& after = robot.drive();
  EXPECT_GT(after.time, before.time + 20.0);
  EXPECT_EQ(after.status, Status::converged);
  EXPECT_LT(after.covariance.trace(), 1.2 * before.covariance.trace());
  EXPECT_LT(Miss(after, scenario).degrees, 0.2);
}

TEST(State, DamagedOrForeignBytesAreRefused) {
  Robot robot(sim::preset("warehouse", 1, 30.0));
  robot.drive();
  const std::string state = robot.calibrator.save();
  std::string flipped = state;
  flipped[state.size() / 2] ^= 1;
  EXPECT_REFUSED(robot.calibrator.restore(flipped), "checksum");
  EXPECT_REFUSED(robot.calibrator.restore(state.substr(0, 100)), "cut short");
  EXPECT_REFUSED(robot.calibrator.restore("0 0 0 0 0 0 0 1"), "not a FastCal state");
  EXPECT_REFUSED(pair_calibrator().restore(state), "another rig");
  EXPECT_TRUE(robot.calibrator.save() == state);
  EXPECT_EQ(Calibrator::saved_names(state), (std::vector<std::string>{"front", "rear"}));
}

}  // namespace
}  // namespace fastcal::test

// What is estimated, how well, and what is held.

#include "core/support.hpp"
#include "sim/random.hpp"

namespace fastcal::test {
namespace {

class BothModes : public testing::TestWithParam<Mode> {};
INSTANTIATE_TEST_SUITE_P(Calibrate, BothModes, testing::Values(Mode::online, Mode::refined),
                         [](const auto& mode) { return mode.param == Mode::online ? "Online" : "Refined"; });

TEST(Planar, MeetsItsLimitsAndHoldsHeightInAnyOrientation) {
  std::vector<double> metres;
  std::vector<double> degrees;
  for (std::uint64_t seed = 1; seed <= 7; ++seed) {
    sim::Scenario scenario = sim::preset("warehouse", seed);
    sim::Random random(seed, 99);
    for (sim::Sensor& sensor : scenario.sensors) sensor.T_body_sensor.rotation = exp_rotation(1.5 * random.normal3());
    const Estimate estimate = Robot(scenario).drive();
    EXPECT_EQ(estimate.status, Status::converged);
    EXPECT_EQ(estimate.held.size(), 1U);
    EXPECT_GT(held_share(estimate, scenario.up_in_reference(), Vector3::Zero()), 0.9999);
    EXPECT_LT(height_moved(estimate, scenario), 0.001);
    metres.push_back(Miss(estimate, scenario).metres);
    degrees.push_back(Miss(estimate, scenario).degrees);
  }
  EXPECT_LE(median(metres), 0.003);
  EXPECT_LE(median(degrees), 0.06);
}

TEST(Planar, ThePapersPresetLetsHeightWander) {
  const sim::Scenario scenario = sim::preset("warehouse", 1, 200.0);
  const Estimate estimate = Robot(scenario, true, Options::paper()).drive();
  EXPECT_TRUE(estimate.held.empty());
  EXPECT_GT(height_moved(estimate, scenario), 0.01);
  EXPECT_LT(Miss(estimate, scenario).degrees, 1.0);
}

TEST_P(BothModes, StraightDrivingHoldsTranslationAndRollAtTheGuess) {
  const sim::Scenario scenario = sim::preset("straight", 2);
  const Pose guess = *tape_measure(scenario).guess;
  const Estimate estimate = estimated(scenario, GetParam(), {guess});
  const Vector3 heading = scenario.T_body_sensor(0).rotation.conjugate() * Vector3::UnitX();
  ASSERT_EQ(estimate.held.size(), 4U);
  EXPECT_GT(held_share(estimate, Vector3::Zero(), heading), 0.999);
  EXPECT_LT((estimate.translation - guess.translation).norm(), 1e-12);
  EXPECT_LT(std::abs(difference(estimate.T_reference_sensor(), guess).tail<3>().dot(heading)), 0.05 * kDegree);
  EXPECT_LT(Miss(estimate, scenario).degrees, 0.2);
}

TEST_P(BothModes, StandingStillOrAFrozenStreamIsInsufficient) {
  const Estimate still = estimated(sim::preset("still", 1), GetParam());
  EXPECT_EQ(still.status, Status::insufficient_motion);
  EXPECT_EQ(still.held.size(), 6U);
  for (const std::size_t frozen : {0U, 1U}) {
    auto recording = sim::simulate(sim::preset("warehouse", 1, 60.0));
    for (StampedPose& pose : recording[frozen].poses) pose.T_world_sensor = {};
    EXPECT_EQ(calibrated(recording, GetParam()).sensors[0].status, Status::insufficient_motion);
  }
}

TEST_P(BothModes, ACircleOrASpinHoldsWhatItCannotShow) {
  for (const char* name : {"circle", "spin"}) {
    const sim::Scenario scenario = sim::preset(name, 3);
    const Estimate unguessed = estimated(scenario, GetParam());
    EXPECT_EQ(unguessed.held.size(), 4U) << name;
    EXPECT_GT(held_share(unguessed, Vector3::Zero(), scenario.up_in_reference()), 0.999) << name;
    const Estimate guessed = estimated(scenario, GetParam(), tape_measure(scenario));
    EXPECT_LT(Miss(guessed, scenario).metres, 0.01) << name;
    EXPECT_EQ(guessed.scale, 1.0) << name;
  }
  const Estimate circle = estimated(sim::preset("circle", 4), GetParam());
  EXPECT_FALSE(circle.time_offset_sigma);
  EXPECT_EQ(circle.time_offset, 0.0);
}

TEST_P(BothModes, ACircleWithNoNoiseShowsNoMoreThanANoisyOne) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    sim::Scenario scenario = sim::preset("circle", seed, 120.0);
    for (sim::Sensor& sensor : scenario.sensors) sensor.noise = sim::Noise::none();
    EXPECT_GE(estimated(scenario, GetParam()).held.size(), 4U) << seed;
  }
}

TEST_P(BothModes, AnyMountIsFoundWithNoGuess) {
  const std::vector<Vector3> mounts{{0, 0, 180}, {180, 0, 0}, {0, 90, 0}, {20, -90, 70}, {0, 179.9, 0}, {0, 0, 0}};
  for (std::size_t i = 0; i < 2 * mounts.size(); ++i) {
    const bool planar = i % 2 == 0;
    sim::Scenario scenario = sim::preset(planar ? "warehouse" : "handheld", i + 1, 90.0);
    scenario.sensors[1].T_body_sensor.rotation =
        scenario.T_body_sensor(0).rotation * from_roll_pitch_yaw(mounts[i / 2] * kDegree);
    const Estimate estimate = estimated(scenario, GetParam());
    EXPECT_EQ(estimate.held.size(), planar ? 1U : 0U) << i;
    EXPECT_LT(Miss(estimate, scenario).metres, 0.012) << i;
    EXPECT_LT(Miss(estimate, scenario).degrees, 0.3) << i;
  }
}

TEST_P(BothModes, TheFirstTurnAfterALongStraightRevealsTheRest) {
  sim::Scenario scenario = sim::preset("warehouse", 5, 300.0);
  scenario.corridors.push_back({0.0, 200.0});
  const Estimate estimate = estimated(scenario, GetParam());
  EXPECT_EQ(estimate.held.size(), 1U);
  EXPECT_TRUE(estimate.changes.empty());
  EXPECT_LT(Miss(estimate, scenario).metres, 0.012);
  EXPECT_LT(Miss(estimate, scenario).degrees, 0.3);
}

TEST_P(BothModes, AWrongGuessIsOverruledWithAWarning) {
  const sim::Scenario scenario = sim::preset("warehouse", 6, 120.0);
  const auto recording = sim::simulate(scenario);
  const Result result =
      calibrated(recording, GetParam(), {moved(scenario.T_reference_sensor(1), six(1.0, 0.0, 0.0, 0.0, 120.0, 0.0))});
  EXPECT_LT(Miss(result.sensors[0], scenario).degrees, 0.3);
  EXPECT_TRUE(warns_of(result, "overruled"));
  EXPECT_TRUE(calibrated(recording, GetParam(), tape_measure(scenario)).warnings.empty());
}

TEST_P(BothModes, NoiselessAndExactlyPlanarDataAreNoSpecialCase) {
  sim::Scenario scenario = sim::preset("warehouse", 7, 120.0);
  for (sim::Sensor& sensor : scenario.sensors) sensor.noise = sim::Noise::none();
  const Estimate exact = estimated(scenario, GetParam());
  EXPECT_EQ(exact.status, Status::converged);
  EXPECT_EQ(exact.held.size(), 1U);
  EXPECT_LT(Miss(exact, scenario).metres, 1e-4);
  EXPECT_LT(Miss(exact, scenario).degrees, 1e-3);

  for (const std::size_t wheels : {0U, 1U}) {
    scenario = sim::preset("warehouse", 7, 120.0);
    scenario.sensors[wheels].planar = true;
    scenario.sensors[wheels].T_body_sensor = {};
    const Estimate estimate = estimated(scenario, GetParam());
    EXPECT_EQ(estimate.held.size(), 1U);
    EXPECT_LT(Miss(estimate, scenario).metres, 0.01);
    EXPECT_LT(Miss(estimate, scenario).degrees, 0.2);
  }
}

TEST_P(BothModes, OutliersAtMostDoubleTheError) {
  std::array<std::vector<double>, 2> metres;
  std::array<std::vector<double>, 2> degrees;
  for (std::uint64_t run = 0; run < 10; ++run) {
    sim::Scenario scenario = sim::preset("warehouse", run / 2 + 1, 150.0);
    for (sim::Sensor& sensor : scenario.sensors) sensor.outlier_share = run % 2 == 0 ? 0.0 : 0.1;
    const Miss miss = miss_but_height(estimated(scenario, GetParam()), scenario);
    metres[run % 2].push_back(miss.metres);
    degrees[run % 2].push_back(miss.degrees);
  }
  EXPECT_LT(median(metres[1]), 2.0 * median(metres[0]));
  EXPECT_LT(median(degrees[1]), 2.0 * median(degrees[0]));
}

TEST_P(BothModes, TheCovarianceIsHonest) {
  constexpr int kRuns = 20;
  for (const char* name : {"warehouse", "handheld"}) {
    double mean = 0.0;
    for (std::uint64_t seed = 1; seed <= kRuns; ++seed) {
      const sim::Scenario scenario = sim::preset(name, seed, 90.0);
      const Estimate estimate = estimated(scenario, GetParam(), tape_measure(scenario));
      EXPECT_EQ(estimate.held.size(), scenario.motion == sim::Motion::handheld ? 0U : 1U) << name << seed;
      mean += normalised_error(estimate, scenario) / kRuns;
    }
    EXPECT_GT(mean, 0.5) << name;
    EXPECT_LT(mean, 1.5) << name;
  }
}

TEST_P(BothModes, UnrelatedStreamsAreInconsistent) {
  for (const char* name : {"warehouse", "handheld", "car"}) {
    for (std::uint64_t seed = 1; seed <= 4; ++seed) {
      const std::vector recording{sim::simulate(sim::preset(name, seed, 100.0))[0],
                                  sim::simulate(sim::preset(name, seed + 50, 100.0))[1]};
      const Result result = calibrated(recording, GetParam());
      EXPECT_EQ(result.sensors[0].status, Status::inconsistent) << name << seed;
      EXPECT_TRUE(warns_of(result, "rigid body"));
    }
  }
}

// The two runs keyframe on different sensors, so they agree to within the noise, not exactly.
TEST_P(BothModes, SwappingTheSensorsInvertsTheAnswer) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    sim::Scenario scenario = sim::preset("handheld", seed, 90.0);
    scenario.sensors[1].time_offset = 0.1 * static_cast<double>(seed);
    const auto recording = sim::simulate(scenario);
    const Estimate forward = calibrated(recording, GetParam()).sensors[0];
    const Estimate backward = calibrated({recording[1], recording[0]}, GetParam()).sensors[0];
    const Miss miss(forward, backward.T_reference_sensor().inverse());
    EXPECT_LT(miss.metres, 0.002);
    EXPECT_LT(miss.degrees, 0.04);
    EXPECT_NEAR(forward.time_offset, -backward.time_offset, 0.001);
  }
}

TEST_P(BothModes, WorldFramesAndQuaternionSignsChangeNothing) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    auto recording = sim::simulate(sim::preset(seed <= 2 ? "warehouse" : "handheld", seed, 60.0));
    const Estimate before = calibrated(recording, GetParam()).sensors[0];
    sim::Random random(seed, 7);
    const Pose T_far_world(4e6 * random.normal3(), exp_rotation(2.0 * random.normal3()));
    for (StampedPose& pose : recording[seed % 2].poses) {
      pose.T_world_sensor = T_far_world * pose.T_world_sensor;
      if (random.uniform(0.0, 1.0) < 0.5) pose.T_world_sensor.rotation.coeffs() *= -1.0;
    }
    const Estimate after = calibrated(recording, GetParam()).sensors[0];
    EXPECT_LT(difference(after.T_reference_sensor(), before.T_reference_sensor()).norm(), 1e-6);
  }
}

TEST(Check, JudgesOnlyWhatTheMotionShows) {
  const sim::Scenario scenario = sim::preset("warehouse", 1, 120.0);
  const Estimate estimate = estimated(scenario);
  const Pose truth = scenario.T_reference_sensor(1);
  const Check raised =
      check(estimate, {truth.translation + 0.5 * scenario.up_in_reference(), truth.rotation}, 0.02, 0.5);
  EXPECT_EQ(raised.verdict, Verdict::within);
  EXPECT_EQ(raised.not_judged.size(), 1U);
  EXPECT_EQ(check(estimate, moved(truth, six(0.05, 0, 0, 0, 0, 0)), 0.02, 0.5).verdict, Verdict::outside);
  EXPECT_EQ(check(estimate, moved(truth, six(0, 0, 0, 0, 1, 0)), 0.02, 0.5).verdict, Verdict::outside);
  EXPECT_EQ(check(estimate, estimate.T_reference_sensor(), 1e-5, 0.5).verdict, Verdict::undecided);
  EXPECT_EQ(check(Estimate{}, {}, 0.02, 0.5).verdict, Verdict::undecided);
  EXPECT_REFUSED(check(estimate, truth, -1.0, 0.5), "positive");
}

}  // namespace
}  // namespace fastcal::test

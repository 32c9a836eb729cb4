// Clocks, scales and conventions: what real recordings add.

#include "core/support.hpp"
#include "measurements/pose/recording/excitation_summary.hpp"
#include "model/convention.hpp"
#include "model/input.hpp"

namespace fastcal::test {
namespace {

void expect_right(const Estimate& estimate, const sim::Scenario& scenario, double unit = 1.0) {
  EXPECT_EQ(estimate.status, Status::converged);
  EXPECT_TRUE(estimate.changes.empty());
  EXPECT_LT(miss_but_height(estimate, scenario).metres, 0.01 * unit);
  EXPECT_LT(miss_but_height(estimate, scenario).degrees, 0.25);
}

TEST(Clock, RecordingsMayBeHoursApart) {
  for (const Mode mode : {Mode::online, Mode::refined}) {
    for (const double offset : {-2.5, 7200.123, -1.7e9}) {
      sim::Scenario scenario = sim::preset("warehouse", 1, 120.0);
      scenario.sensors[1].time_offset = offset;
      const Estimate estimate = estimated(scenario, mode);
      expect_right(estimate, scenario);
      EXPECT_NEAR(estimate.time_offset, offset, 0.004);
    }
  }
}

TEST(Clock, ALiveOffsetOfASecondIsFound) {
  for (const char* name : {"warehouse", "handheld"}) {
    for (const double offset : {-1.0, 0.3, 1.0}) {
      sim::Scenario scenario = sim::preset(name, 2, 120.0);
      scenario.sensors[1].time_offset = offset;
      const Estimate estimate = Robot(scenario, false).drive();
      expect_right(estimate, scenario);
      EXPECT_NEAR(estimate.time_offset, offset, 0.004);
    }
  }
}

TEST(Clock, DriftIsFollowed) {
  sim::Scenario scenario = sim::preset("warehouse", 3);
  scenario.sensors[1].clock_drift = 2e-4;
  for (const Mode mode : {Mode::online, Mode::refined}) {
    const Estimate estimate = estimated(scenario, mode);
    expect_right(estimate, scenario);
    EXPECT_NEAR(estimate.time_offset, 0.12, 0.015);
  }
}

TEST(Clock, AStepIsNoChangeOfTheMount) {
  const sim::Scenario scenario = sim::preset("handheld", 3, 200.0);
  auto recording = sim::simulate(scenario);
  for (std::size_t i = recording[1].poses.size() / 2; i < recording[1].poses.size(); ++i)
    recording[1].poses[i].stamp_ns += to_stamp(0.6);
  for (const Mode mode : {Mode::online, Mode::refined}) {
    const Estimate estimate = calibrated(recording, mode).sensors[0];
    expect_right(estimate, scenario);
    EXPECT_NEAR(estimate.time_offset, -0.6, 0.005);
  }
}

TEST(Clock, PinnedValuesAreKept) {
  sim::Scenario scenario = sim::preset("warehouse", 4, 120.0);
  scenario.sensors[1].time_offset = 50.0;
  scenario.sensors[1].scale = 3.0;
  const Estimate estimate = estimated(scenario, Mode::refined, {std::nullopt, 50.0, 3.0});
  expect_right(estimate, scenario);
  EXPECT_EQ(estimate.time_offset, 50.0);
  EXPECT_EQ(estimate.scale, 3.0);
  EXPECT_FALSE(estimate.time_offset_sigma || estimate.scale_sigma);
}

TEST(Clock, JoinedLogsAreNeverInterleaved) {
  const sim::Scenario scenario = sim::preset("warehouse", 5, 60.0);
  auto recording = sim::simulate(scenario);
  const auto second = sim::simulate(sim::preset("warehouse", 6, 60.0));
  for (std::size_t i = 0; i < 2; ++i)
    recording[i].poses.insert(recording[i].poses.end(), second[i].poses.begin(), second[i].poses.end());
  for (const Mode mode : {Mode::online, Mode::refined}) {
    const Estimate joined = calibrated(recording, mode).sensors[0];
    expect_right(joined, scenario);
    EXPECT_LT(joined.covariance.trace(), calibrated(second, mode).sensors[0].covariance.trace());
  }
}

TEST(Scale, StaysAtOneUnlessTheDataClearlySaysOtherwise) {
  for (const Mode mode : {Mode::online, Mode::refined}) {
    for (const double scale : {1.0, 1.03, 0.001, 7.5, 500.0}) {
      sim::Scenario scenario = sim::preset("warehouse", 1, 120.0);
      scenario.sensors[1].scale = scale;
      const Estimate estimate = estimated(scenario, mode);
      expect_right(estimate, scenario);
      EXPECT_NEAR(estimate.scale / scale, 1.0, scale == 1.0 ? 0.0 : 0.003);
    }
  }
}

TEST(Scale, AReferenceInMillimetresIsRecognised) {
  sim::Scenario scenario = sim::preset("warehouse", 2, 120.0);
  for (const double sensor_unit : {1.0, 0.001}) {
    scenario.sensors[0].scale = 0.001;
    scenario.sensors[1].scale = sensor_unit;
    const Result result = calibrated(sim::simulate(scenario));
    expect_right(result.sensors[0], scenario, 1000.0);
    EXPECT_EQ(result.sensors[0].held.size(), 1U);
    EXPECT_TRUE(warns_of(result, "millimetres"));
  }
}

TEST(Scale, MonocularDriftIsFollowed) {
  sim::Scenario scenario = sim::preset("warehouse", 3);
  scenario.sensors[1].scale = 4.0;
  scenario.sensors[1].scale_drift_per_hour = 3.0;
  for (const Mode mode : {Mode::online, Mode::refined}) {
    const Estimate estimate = estimated(scenario, mode);
    expect_right(estimate, scenario);
    EXPECT_NEAR(estimate.scale / scenario.scale(1, scenario.duration_s), 1.0, 0.03);
  }
}

void write_wrongly(Trajectory& trajectory, const Reading& reading) {
  for (StampedPose& pose : trajectory.poses) {
    Observation sample = Observation::of(pose);
    // Moving w to the front is undone by three more moves; the others undo themselves.
    for (int i = 0; i < (reading.convention == Convention::w_first ? 3 : 1); ++i) Converter{reading}(sample);
    pose = sample.stamped_pose();
  }
}

TEST(Convention, MistakesInEitherInputAreFoundAndNamed) {
  Reading inverted;
  inverted.inverted = true;
  const std::vector<std::pair<Reading, std::string>> mistakes{
      {{Convention::w_first}, "w first"}, {inverted, "inverted"}, {{Convention::conjugated}, "conjugated"}};
  for (const char* name : {"warehouse", "handheld"}) {
    const sim::Scenario scenario = sim::preset(name, 4, 90.0);
    for (const auto& [convention, flag] : mistakes) {
      for (const int wrong : {1, 2, 3}) {  // The reference, the sensor, both.
        if (wrong == 3 && convention.inverted) continue;
        SCOPED_TRACE(name + (" " + flag) + " " + std::to_string(wrong));
        auto recording = sim::simulate(scenario);
        if (wrong != 2) write_wrongly(recording[0], convention);
        if (wrong != 1) write_wrongly(recording[1], convention);
        const Result result = calibrated(recording);
        expect_right(result.sensors[0], scenario);
        EXPECT_TRUE(warns_of(result, flag));
      }
    }
  }
}

TEST(ExcitationSummary, SaysWhetherTheMotionIsEnough) {
  const auto summarised = [](const char* name) {
    const auto recording = sim::simulate(sim::preset(name, 1, 100.0));
    BorrowedSamples<StampedPose> poses(recording[0].poses);
    return summarise_excitation(poses);
  };
  const ExcitationSummary warehouse = summarised("warehouse");
  EXPECT_TRUE(warehouse.enough);
  EXPECT_EQ(warehouse.held.size(), 1U);
  EXPECT_NEAR(warehouse.rate_hz, 20.0, 0.01);
  EXPECT_NEAR(warehouse.duration_s, 100.0, 0.1);
  EXPECT_TRUE(summarised("handheld").held.empty());
  for (const char* name : {"straight", "still", "circle"}) EXPECT_FALSE(summarised(name).enough) << name;
}

}  // namespace
}  // namespace fastcal::test

#include "write/report/report.hpp"

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

namespace fastcal::report {
namespace {

using Json = nlohmann::json;

Json data_of(const std::string& page) {
  const std::string opening = R"(type="application/json">)";
  const std::size_t begin = page.find(opening) + opening.size();
  return Json::parse(page.substr(begin, page.find("</script>", begin) - begin));
}

Range range_of(const Json& column) {
  Range range;
  for (const Json& cell : column) range.merge(cell.is_null() ? Range() : Range(cell.get<double>()));
  return range;
}

Estimate converged(const std::string& name, const Pose& T_reference_sensor) {
  Estimate estimate;
  estimate.name = name;
  estimate.status = Status::converged;
  estimate.translation = T_reference_sensor.translation;
  estimate.quaternion_xyzw = T_reference_sensor.rotation.coeffs();
  estimate.covariance = 1e-6 * Matrix6::Identity();
  return estimate;
}

Subject subject_of(const std::vector<Estimate>& sensors) {
  Subject subject;
  subject.result = {"base", {}, sensors};
  subject.guesses.resize(sensors.size());
  return subject;
}

const Pose kMount{{0.4, -0.2, 0.1}, from_roll_pitch_yaw({kPi, 0.5 * kPi, 0.0})};

/// A keyframe a second on a weaving path, with exact odometry in units of `scale`.
KeyframeTrace weaving(int step, double scale = 1.0) {
  KeyframeTrace keyframe;
  keyframe.time = step;
  keyframe.after_gap = step == 0;
  keyframe.T_world_reference = {{0.15 * step, std::sin(0.05 * step), 0.0}, exp_rotation({0, 0, std::cos(0.05 * step)})};
  keyframe.T_world_sensor = keyframe.T_world_reference * kMount;
  keyframe.T_world_sensor.translation /= scale;
  keyframe.residual_m = keyframe.residual_deg = keyframe.window_entropy = 2.0 + std::sin(step);
  return keyframe;
}

TEST(Thinning, KeepsExtremesAndTheMeanInBoundedMemory) {
  Buckets<Range> series(16);
  for (int i = 0; i < 10000; ++i) {
    series.add(0.1 * i, Range(i == 1234 ? 50.0 : i == 8765 ? -50.0 : i % 100 == 0 ? NAN : 0.0));
    ASSERT_LE(series.all().size(), 16U);
  }
  EXPECT_GE(series.all().size(), 8U);
  for (const auto& [begin, end, range] : series.all()) {
    EXPECT_EQ(range.high(), begin <= 123.4 && 123.4 <= end ? 50.0 : 0.0);
    EXPECT_EQ(range.low(), begin <= 876.5 && 876.5 <= end ? -50.0 : 0.0);
  }
  series.thin(1);
  EXPECT_EQ(series.all().at(0).summary.mean(), 0.0);
}

TEST(Timeline, CutsOutNightsAndStepsBack) {
  Timeline timeline(3);
  for (const double time : {100.0, 130.0, 50000.0, 50020.0, 110.0, 120.0}) timeline.advance(time);
  EXPECT_EQ(timeline.now(), 62.0);
  EXPECT_EQ(timeline.x_of(115.0, 62.0), 57.0);
  EXPECT_EQ(timeline.x_of(115.0, 40.0), 15.0);
  EXPECT_EQ(timeline.x_of(20000.0, 40.0), 30.0);
  EXPECT_EQ(timeline.x_of(99.0, 62.0), std::nullopt);
  timeline.advance(1000.0);
  EXPECT_EQ(timeline.cuts().size(), 3U);
}

TEST(Trajectories, TheRightCalibrationPredictsThePathThroughAReset) {
  Trajectories trajectories(kBuckets);
  const Pose T_new_old = weaving(100).T_world_reference.inverse();
  for (int step = 0; step < 150; ++step) {
    KeyframeTrace keyframe = weaving(step, 2.5);
    if (step >= 100) keyframe.T_world_reference = T_new_old * keyframe.T_world_reference;
    keyframe.after_gap = step % 100 == 0;
    trajectories.add(step, keyframe, step > 0);
  }
  const Path route = trajectories.route();
  ASSERT_EQ(route.size(), 150U);
  for (std::size_t i = 1; i < route.size(); ++i) EXPECT_LT(route[i].minus(route[i - 1]).norm(), 0.2);

  const std::vector<Step> steps = trajectories.stretch(0.0);
  EXPECT_LT(separation(reference_path(steps), predicted_path(steps, kMount, 2.5)), 1e-9);
  EXPECT_GT(separation(reference_path(steps), predicted_path(steps, {Vector3::Zero(), kMount.rotation}, 2.5)), 0.1);
  EXPECT_EQ(trajectories.stretch(120.0).size(), 30U);
  const Eigen::Matrix<double, 2, 3> plane = plane_of(route);
  EXPECT_NEAR(plane.row(0).cross(plane.row(1)).z(), 1.0, 1e-9);
}

TEST(Page, KeepsOneUpdatesTurnAmongThousandsAtGimbalLock) {
  Recorder recorder;
  recorder.add_sensor("camera");
  for (int step = 0; step < 3000; ++step) {
    recorder.keyframe(0, weaving(step));
    const double turn = step == 1501 ? 0.02 : step == 2002 ? -0.01 : 0.0;
    recorder.update(converged("camera", moved(kMount, turn * Vector6::Unit(4))));
  }
  const Json updates = data_of(to_html(subject_of({converged("camera", kMount)}), recorder))["sensors"][0]["updates"];
  EXPECT_LE(updates["x"].size(), kBuckets);
  for (int axis = 0; axis < 6; ++axis) {
    EXPECT_NEAR(range_of(updates["parameters"][axis]["high"]).high(), axis == 4 ? 0.02 : 0.0, 1e-9);
    EXPECT_NEAR(range_of(updates["parameters"][axis]["low"]).low(), axis == 4 ? -0.01 : 0.0, 1e-9);
  }
}

TEST(Page, StaysUnderTwoMegabytesForTheLargestRig) {
  Recorder recorder;
  std::vector<Estimate> sensors;
  for (std::size_t sensor = 0; sensor < 63; ++sensor) {
    Estimate estimate = converged("camera_" + std::to_string(sensor), kMount);
    recorder.add_sensor(estimate.name);
    for (int step = 0; step < 250; ++step) {
      KeyframeTrace keyframe = weaving(step);
      if (step == 77) keyframe.residual_m = 9.0;
      recorder.keyframe(sensor, keyframe);
      recorder.update(estimate);
    }
    estimate.changes.resize(64, {100.0, 105.0, 0.03, 2.0, estimate.name});
    sensors.push_back(estimate);
  }
  const std::string page = to_html(subject_of(sensors), recorder);
  EXPECT_LT(page.size(), 2'000'000U);
  const Json keyframes = data_of(page)["sensors"][62]["keyframes"];
  EXPECT_LT(keyframes["x"].size(), 250U);
  EXPECT_EQ(range_of(keyframes["residual_m"]["high"]).high(), 9.0);
}

TEST(Page, MarksAnObliqueHeldDirectionInTheTableAndThePlots) {
  Recorder recorder;
  recorder.add_sensor("camera");
  Estimate estimate = converged("camera", {{1.0, -2.0, 3000.0}, Quaternion::Identity()});
  estimate.held = {0.28 * Vector6::Unit(1) + 0.96 * Vector6::Unit(2)};
  const std::string page = to_html(subject_of({estimate}), recorder);
  for (const char* row : {R"(<tr class=""><th>x<td class="value">1.0000<td class="unit">m<td>± 0.0010)",
                          R"(<tr class="held"><th>y<td class="value">-2.0000<td class="unit">m<td><mark>partly held<)",
                          R"(<tr class="held"><th>z<td class="value">3000.0000<td class="unit">m<td><mark>held<)"}) {
    EXPECT_NE(page.find(row), std::string::npos) << row;
  }
  const Json parameters = data_of(page)["sensors"][0]["updates"]["parameters"];
  EXPECT_EQ(parameters[0]["knowledge"], "estimated");
  EXPECT_EQ(parameters[1]["knowledge"], "partly held");
  EXPECT_EQ(parameters[2]["knowledge"], "held");
}

}  // namespace
}  // namespace fastcal::report

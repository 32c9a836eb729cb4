#include <gtest/gtest.h>

#include <limits>
#include <nlohmann/json.hpp>

#include "fastcal/io.hpp"
#include "geometry/rotation.hpp"
#include "write/phrases.hpp"
#include "write/result_json.hpp"
#include "write/result_text.hpp"

namespace fastcal::io {
namespace {

Result planar_result() {
  Estimate camera;
  camera.name = "camera";
  camera.status = Status::converged;
  camera.translation = Vector3(0.1 + 0.2, -0.25, 1.0);
  camera.quaternion_xyzw = from_roll_pitch_yaw({0.0, 0.0, 90.0 * kDegree}).coeffs();
  camera.time_offset = 0.002;
  camera.time_offset_sigma = 0.0005;
  camera.held = {Vector6::Unit(2)};
  camera.covariance.diagonal() << 4e-6, 9e-6, 0.0, std::pow(0.01 * kDegree, 2), std::pow(0.02 * kDegree, 2), 1e-30;
  camera.agreement = 0.98;
  camera.changes = {{10.0, 14.5, 0.03, 2.0, "camera"}, {20.0, 21.0, 0.01, 1.0, std::nullopt}};
  return {"lidar", {"a warning"}, {camera}};
}

/// The line that starts with `label`, with runs of spaces shortened to one.
std::string row(const std::string& text, const std::string& label) {
  const std::size_t begin = text.find("\n  " + label + ' ') + 3;
  std::string line = text.substr(begin, text.find('\n', begin) - begin);
  line.erase(std::unique(line.begin(), line.end(), [](char a, char b) { return a == ' ' && b == ' '; }), line.end());
  return line;
}

std::vector<std::string> held_parts(const std::vector<Vector6>& held) {
  std::vector<std::string> parts;
  for (const HeldPhrase& phrase : held_phrases(held)) parts.push_back(phrase.what);
  return parts;
}

TEST(Json, ReadsBackExactly) {
  const Result result = planar_result();
  const auto document = nlohmann::json::parse(to_json(result));
  EXPECT_EQ(document["format"], 1);
  EXPECT_EQ(document["reference"], "lidar");
  EXPECT_EQ(document["warnings"][0], "a warning");
  const auto& camera = document["sensors"][0];
  EXPECT_EQ(camera["status"], "converged");
  EXPECT_EQ(camera["translation"][0].get<double>(), 0.1 + 0.2);
  EXPECT_EQ(camera["held"], nlohmann::json::parse("[[0, 0, 1, 0, 0, 0]]"));
  EXPECT_EQ(camera["covariance"][1][1].get<double>(), 9e-6);
  EXPECT_TRUE(camera["scale_sigma"].is_null());
  EXPECT_EQ(camera["changes"][0]["moved"], "camera");
  EXPECT_TRUE(camera["changes"][1]["moved"].is_null());

  const std::string line = to_json_line(result.sensors[0]);
  EXPECT_EQ(line.find('\n'), line.size() - 1);
  EXPECT_EQ(nlohmann::json::parse(line), camera);
}

TEST(Json, NumbersAreShortestAndAlwaysValid) {
  EXPECT_EQ(json::number(0.002), "0.002");
  EXPECT_EQ(json::number(-0.0), "0.0");
  EXPECT_EQ(json::number(1e23), "1e+23");
  EXPECT_EQ(json::number(std::numeric_limits<double>::quiet_NaN()), "null");
  EXPECT_EQ(json::number(std::numeric_limits<double>::infinity()), "null");
}

TEST(Output, NamesStayText) {
  Result result = planar_result();
  result.sensors[0].name = "a\"\\\n\x1b[2J{}\xff";
  result.sensors[0].changes[0].moved = result.reference = result.sensors[0].name;
  EXPECT_EQ(nlohmann::json::parse(to_json(result))["sensors"][0]["name"], "a\"\\\n\x1b[2J{}\xef\xbf\xbd");
  EXPECT_EQ(to_text(result).find_first_of("\x1b\xff"), std::string::npos);
}

TEST(Text, GivesEachValueWithItsUncertaintyOrAsHeld) {
  const std::string text = to_text(planar_result());
  EXPECT_EQ(text.substr(0, text.find('\n')), "camera in lidar: converged");
  EXPECT_EQ(row(text, "x"), "x 0.3000 m ± 0.0020");
  EXPECT_EQ(row(text, "z"), "z 1.0000 m held");
  // After a yaw of 90°, roll is about the reference's y axis and pitch about its x axis.
  EXPECT_EQ(row(text, "roll"), "roll 0.000 deg ± 0.020");
  EXPECT_EQ(row(text, "pitch"), "pitch 0.000 deg ± 0.010");
  EXPECT_EQ(row(text, "yaw"), "yaw 90.000 deg ± 0.001");
  EXPECT_EQ(row(text, "time offset"), "time offset 0.0020 s ± 0.0005");
  EXPECT_EQ(row(text, "scale"), "scale 1.0000 not estimated");
  EXPECT_EQ(row(text, "Change"), "Change at 10.0 s, noticed 4.5 s later: camera moved by 0.030 m and 2.00 deg.");
  EXPECT_NE(text.find("position along z"), std::string::npos);
}

TEST(Text, ATiltedHeldDirectionAndGimbalLockAreSaid) {
  Result result = planar_result();
  result.sensors[0].held = {0.6 * Vector6::Unit(0) + 0.8 * Vector6::Unit(2)};
  result.sensors[0].quaternion_xyzw = from_roll_pitch_yaw({0.3, 90.0 * kDegree, 0.0}).coeffs();
  const std::string text = to_text(result);
  EXPECT_EQ(row(text, "x"), "x 0.3000 m partly held, otherwise ± 0.0020");
  EXPECT_NE(text.find("position along (0.60, 0.00, 0.80)"), std::string::npos);
  EXPECT_NE(row(text, "quaternion").find("± 0.023 deg"), std::string::npos);
}

TEST(Text, TheNewestChangeIsALowerBoundUntilTheMotionShowsIt) {
  Result result = planar_result();
  EXPECT_EQ(to_text(result).find("at least"), std::string::npos);
  result.sensors[0].held.emplace_back(Vector6::Unit(0));
  const std::string text = to_text(result);
  EXPECT_NE(text.find("camera moved by 0.030 m"), std::string::npos);
  EXPECT_NE(text.find("one of the two moved by at least 0.010 m and 1.00 deg"), std::string::npos);
}

TEST(Text, MoreMotionIsAdvisedOnlyBesideAUsableEstimate) {
  Result result = planar_result();
  EXPECT_NE(to_text(result).find("To reveal it"), std::string::npos);
  for (const Status status : {Status::insufficient_motion, Status::inconsistent}) {
    result.sensors[0].status = status;
    EXPECT_EQ(to_text(result).find("To reveal it"), std::string::npos);
  }
}

TEST(Phrases, DescribeTheHeldSpaceInAnyBasis) {
  using Parts = std::vector<std::string>;
  const auto unit = [](int axis) -> Vector6 { return Vector6::Unit(axis); };
  const Vector6 screw = 0.6 * unit(0) + 0.8 * unit(3);
  EXPECT_EQ(held_parts({}), Parts{});
  EXPECT_EQ(held_parts({screw, 0.8 * unit(0) - 0.6 * unit(3), unit(1), unit(2)}),
            (Parts{"position on all axes", "rotation about x"}));
  EXPECT_EQ(held_parts({unit(0), unit(2)}), Parts{"position along x and z"});
  EXPECT_EQ(held_parts({unit(2), screw}), (Parts{"position along z", "a rotation about x together with a shift"}));
}

}  // namespace
}  // namespace fastcal::io

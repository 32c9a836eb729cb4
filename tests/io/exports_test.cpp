// Each export is read back by what will read it (bash, urdfdom, a YAML parser) and must map a point correctly.

#include <yaml-cpp/yaml.h>

#include <cstdio>
#include <map>
#include <sstream>

#ifdef FASTCAL_HAVE_URDFDOM
#include <urdf_parser/urdf_parser.h>
#endif

#include "fastcal/io.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "io/support.hpp"

namespace fastcal::io {
namespace {

using Words = std::vector<std::string>;

const char* const kAwkwardName = "it's \"a\" <cam> & $(echo x) `y` \\ --> #1: \xC3\xA9";

Estimate estimate(const std::string& name, const Vector3& rpy) {
  Estimate sensor;
  sensor.name = name;
  sensor.status = Status::converged;
  sensor.translation = {0.5, -0.25, 1.0};
  sensor.quaternion_xyzw = from_roll_pitch_yaw(rpy).coeffs();
  sensor.time_offset = 0.004;
  return sensor;
}

/// The test vector, both gimbal locks and their neighbourhood, and a half turn, with a comment due on the last.
Result awkward_rig() {
  Result result{"base: link", {}, {estimate(kAwkwardName, {0.1, -0.2, 0.3})}};
  for (const double pitch : {kPi / 2, -kPi / 2, kPi / 2 - 1e-8, -kPi / 2 + 1e-5}) {
    result.sensors.push_back(estimate(std::to_string(result.sensors.size()), {0.4, pitch, -1.1}));
  }
  result.sensors.push_back(estimate("true", {0.0, 0.0, kPi}));
  result.sensors.back().status = Status::converging;
  result.sensors.back().held = {Vector6::Unit(2), (Vector6::Unit(3) - Vector6::Unit(4)).normalized()};
  return result;
}

testing::AssertionResult maps_like(const Eigen::Affine3d& found, const Pose& expected) {
  const Vector3 point(1.0, 2.0, 3.0);
  const double error = (found * point - expected * point).norm();
  return error < 2e-8 ? testing::AssertionSuccess() : testing::AssertionFailure() << "off by " << error;
}

Eigen::Affine3d from_words(const Words& xyz_xyzw) {
  const auto at = [&](std::size_t i) { return std::stod(xyz_xyzw.at(i)); };
  return Pose({at(0), at(1), at(2)}, {at(6), at(3), at(4), at(5)}).isometry();
}

Eigen::Affine3d from_rows(const YAML::Node& rows) {
  Eigen::Affine3d T;
  for (int i = 0; i < 16; ++i) T.matrix()(i / 4, i % 4) = rows[i / 4][i % 4].as<double>();
  return T;
}

class Exports : public WithFiles {
 protected:
  /// The arguments that bash passes to `program`, for each time that `script` runs it.
  std::vector<Words> calls(const std::string& program, const std::string& script) {
    const std::string path = write("paste.sh", program + R"(() { printf '%s\0' "$@" ''; })" + "\n" + script);
    std::FILE* bash = popen(("bash -e " + shell_quote(path)).c_str(), "r");
    std::vector<Words> found;
    Words words;
    std::string word;
    for (int c = std::fgetc(bash); c != EOF; c = std::fgetc(bash)) {
      if (c != 0) {
        word += static_cast<char>(c);
      } else if (!word.empty()) {
        words.push_back(std::exchange(word, {}));
      } else {
        found.push_back(std::exchange(words, {}));
      }
    }
    EXPECT_EQ(pclose(bash), 0);
    return found;
  }

  Result rig_ = awkward_rig();
};

TEST_F(Exports, MatchTheTestVector) {
  const Result result{"base", {}, {estimate("camera", {0.1, -0.2, 0.3})}};
  EXPECT_EQ(to_export(result, "ros1"),
            "rosrun tf2_ros static_transform_publisher 0.500000000 -0.250000000 1.000000000 "
            "0.064071348 -0.091157549 0.153439302 0.981856173 base camera\n");
  EXPECT_TRUE(mentions(to_export(result, "urdf"), {R"(rpy="0.100000000 -0.200000000 0.300000000")"}));
  EXPECT_TRUE(mentions(to_export(result, "kalibr"), {"-0.594408643]", " 0.294828139]", "-0.933945787]"}));
  EXPECT_TRUE(mentions(to_export(result, "kitti"), {"Tr: ", " -0.594408643 ", " 0.294828139 ", " -0.933945787\n"}));
  EXPECT_TRUE(mentions(error_of([&] { to_export(result, "tf"); }), {"'tf'", "ros2, ros1, urdf, offsets"}));
}

TEST_F(Exports, ForRosSurviveTheShell) {
  const auto in_turn = [](const std::string& script) { return replaced(script, " &\n", " & wait\n"); };
  rig_.sensors[1].name = "two\nlines' \\ \x1B\xFF";
  const std::vector<Words> ros1 = calls("rosrun", in_turn(to_export(rig_, "ros1")));
  const std::vector<Words> ros2 = calls("ros2", in_turn(to_export(rig_, "ros2")));
  ASSERT_EQ(ros1.size(), rig_.sensors.size());
  ASSERT_EQ(ros2.size(), rig_.sensors.size());
  for (std::size_t i = 0; i < rig_.sensors.size(); ++i) {
    const Estimate& sensor = rig_.sensors[i];
    ASSERT_EQ(ros1[i].size(), 11U);
    EXPECT_TRUE(maps_like(from_words({ros1[i].begin() + 2, ros1[i].end()}), sensor.T_reference_sensor()));
    EXPECT_EQ(ros1[i][9], rig_.reference);
    EXPECT_EQ(ros1[i][10], sensor.name);

    ASSERT_EQ(ros2[i].size(), 21U);
    std::map<std::string, std::string> flag;
    for (std::size_t word = 3; word < ros2[i].size(); word += 2) flag[ros2[i][word]] = ros2[i][word + 1];
    EXPECT_TRUE(maps_like(
        from_words({flag["--x"], flag["--y"], flag["--z"], flag["--qx"], flag["--qy"], flag["--qz"], flag["--qw"]}),
        sensor.T_reference_sensor()));
    EXPECT_EQ(flag["--frame-id"], rig_.reference);
    EXPECT_EQ(flag["--child-frame-id"], sensor.name);
  }
}

TEST_F(Exports, ForUrdfAreReadByUrdfdom) {
#ifdef FASTCAL_HAVE_URDFDOM
  std::string links = R"(<link name="base: link"/><link name="true"/>)"
                      R"(<link name="it's &quot;a&quot; &lt;cam> &amp; $(echo x) `y` \ --> #1: é"/>)";
  for (const char* name : {"1", "2", "3", "4"}) links += replaced(R"(<link name="N"/>)", "N", name);
  const auto robot = urdf::parseURDF(R"(<?xml version="1.0" encoding="UTF-8"?><robot name="rig">)" + links +
                                     to_export(rig_, "urdf") + "</robot>");
  ASSERT_TRUE(robot);
  for (const Estimate& sensor : rig_.sensors) {
    const urdf::Joint& joint = *robot->getLink(sensor.name)->parent_joint;
    EXPECT_EQ(joint.type, urdf::Joint::FIXED);
    EXPECT_EQ(joint.parent_link_name, rig_.reference);
    const auto& [p, q] = joint.parent_to_joint_origin_transform;
    EXPECT_TRUE(maps_like(Pose({p.x, p.y, p.z}, {q.w, q.x, q.y, q.z}).isometry(), sensor.T_reference_sensor()));
  }
#else
  GTEST_SKIP() << "liburdfdom-dev is not installed";
#endif
}

TEST_F(Exports, ForKalibrMapTheImuAndThePreviousCameraIntoEachCamera) {
  const YAML::Node chain = YAML::Load(to_export(rig_, "kalibr"));
  ASSERT_EQ(chain.size(), rig_.sensors.size());
  EXPECT_FALSE(chain["cam0"]["T_cn_cnm1"].IsDefined());
  for (std::size_t i = 0; i < rig_.sensors.size(); ++i) {
    const YAML::Node camera = chain["cam" + std::to_string(i)];
    const Pose T_cam_imu = rig_.sensors[i].T_reference_sensor().inverse();
    EXPECT_EQ(camera["name"].Scalar(), rig_.sensors[i].name);
    EXPECT_EQ(camera["timeshift_cam_imu"].as<double>(), 0.004);
    EXPECT_TRUE(maps_like(from_rows(camera["T_cam_imu"]), T_cam_imu));
    if (i == 0) continue;
    const Eigen::Affine3d T_previous_imu = from_rows(chain["cam" + std::to_string(i - 1)]["T_cam_imu"]);
    EXPECT_TRUE(maps_like(from_rows(camera["T_cn_cnm1"]) * T_previous_imu, T_cam_imu));
  }
}

TEST_F(Exports, ForKittiMapTheLidarIntoEachCamera) {
  std::istringstream text(to_export(rig_, "kitti"));
  for (std::size_t i = 0; i < rig_.sensors.size(); ++i) {
    std::string key;
    Eigen::Affine3d T = Eigen::Affine3d::Identity();
    text >> key;
    for (int cell = 0; cell < 12; ++cell) text >> T.matrix()(cell / 4, cell % 4);
    EXPECT_EQ(key, i == 0 ? "Tr:" : "Tr_" + std::to_string(i + 1) + ":");
    EXPECT_TRUE(maps_like(T, rig_.sensors[i].T_reference_sensor().inverse()));
  }
}

TEST_F(Exports, NoteHeldDirectionsAndAnUnsettledStatus) {
  rig_.sensors[0].status = Status::inconsistent;
  for (const char* form : {"ros2", "ros1", "urdf"}) {
    EXPECT_TRUE(mentions(to_export(rig_, form), {"Status inconsistent: do not use", "Status converging",
                                                 "not estimated: tz, 0.71 rx - 0.71 ry"}));
  }
  // Kalibr's transform is in the camera's axes, which are half a turn away.
  EXPECT_TRUE(mentions(to_export(rig_, "kalibr"), {"Status inconsistent: do not use", "Status converging",
                                                   "not estimated: tz, -0.71 rx + 0.71 ry"}));
}

}  // namespace
}  // namespace fastcal::io

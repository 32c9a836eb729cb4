// Which joint takes the correction, on trees in the shape of real makes.

#include <gtest/gtest.h>

#include "fastcal/error.hpp"
#include "fastcal/io.hpp"
#include "robot.hpp"

namespace fastcal::rig_test {
namespace {

using Frames = std::set<std::string>;

class Device : public testing::Test {
 protected:
  Device() {
    robot_.add("base_footprint", "base_link", at(0, 0, 0.1));
    robot_.add("base_link", "battery", at(-0.2, 0, 0));
  }

  /// What changes when `wrong` is off and these are measured against the wheels.
  Frames changed(const std::string& wrong, std::vector<std::string> measured,
                 const std::map<std::string, std::string>& joints = {}) {
    Robot robot = robot_;
    robot.displace(wrong, (Vector6() << 0.02, -0.01, 0.01, 0.01, 0.02, 0.03).finished());
    measured.insert(measured.begin(), "base_footprint");
    last_ = robot.correct(measured, false, joints);
    return last_.changed;
  }

  void add_realsense(std::size_t publisher) {
    robot_.add("base_link", "camera_link", at(0.3, 0, 0.5));
    for (const auto& [name, y] : {std::pair("depth", 0.0), {"color", -0.059}, {"infra2", -0.095}, {"gyro", -0.03}}) {
      const std::string frame = std::string("camera_") + name;
      robot_.add("camera_link", frame + "_frame", at(0, y, 0), publisher);
      robot_.add(frame + "_frame", frame + "_optical_frame", optical(), publisher);
    }
  }

  Robot robot_;
  Correction last_;
};

TEST_F(Device, ACameraMovesWholeAndSaysWhatMovesWithIt) {
  add_realsense(0);
  EXPECT_EQ(changed("camera_link", {"camera_color_optical_frame"}), Frames{"camera_link"});
  EXPECT_EQ(last_.result.sensors[0].joint.value().carries.size(), 8U);
  EXPECT_EQ(last_.result.diagnostics.at(0).code, "frames_move_along");
  EXPECT_TRUE(last_.result.warnings.empty());
}

TEST_F(Device, ADriversFramesStayEvenWhenTheyDisagree) {
  add_realsense(1);
  EXPECT_EQ(changed("camera_link", {"camera_gyro_optical_frame", "camera_infra2_optical_frame"}),
            Frames{"camera_link"});
  EXPECT_TRUE(last_.result.warnings.empty());
  changed("camera_gyro_frame", {"camera_infra2_optical_frame", "camera_gyro_optical_frame"});
  EXPECT_EQ(last_.result.sensors[1].joint.value().child, "camera_link");
  EXPECT_EQ(last_.result.diagnostics.back().code, "device_disagrees");
}

TEST_F(Device, TwoSensorsOfOneDeviceCorrectNoJointButHaveAKalibrExport) {
  add_realsense(1);
  const Result result = robot_.correct({"camera_gyro_optical_frame", "camera_color_optical_frame"}).result;
  EXPECT_FALSE(result.sensors[0].joint);
  EXPECT_THROW(io::to_export(result, "ros2"), Error);
  EXPECT_NE(io::to_export(result, "kalibr").find("T_cam_imu"), std::string::npos);
}

TEST_F(Device, AZedMovesAtItsOwnLink) {
  robot_.add("base_link", "zed_camera_link", at(0.3, 0, 0.5));
  robot_.add("zed_camera_link", "zed_camera_center", at(0, 0, 0.015));
  robot_.add("zed_camera_center", "zed_baro_link", Pose());
  for (const auto& [side, y] : {std::pair("left", 0.06), {"right", -0.06}}) {
    const std::string frame = std::string("zed_") + side + "_camera";
    robot_.add("zed_camera_center", frame + "_frame", at(-0.01, y, 0));
    robot_.add(frame + "_frame", frame + "_optical_frame", optical());
  }
  EXPECT_EQ(changed("zed_camera_link", {"zed_left_camera_optical_frame"}), Frames{"zed_camera_link"});
}

TEST_F(Device, OneChangeMustExplainEverySensorUnderALink) {
  robot_.add("base_link", "os_sensor", at(0.1, 0, 0.6));
  robot_.add("os_sensor", "os_lidar", at(0, 0, 0.036, 0, 0, 180));
  robot_.add("os_sensor", "os_imu", at(0.006, -0.012, 0.008));
  EXPECT_EQ(changed("os_sensor", {"os_lidar"}), Frames{"os_sensor"});
  EXPECT_EQ(changed("os_sensor", {"os_lidar", "os_imu"}), Frames{"os_sensor"});
  EXPECT_EQ(changed("os_imu", {"os_lidar", "os_imu"}), Frames{"os_imu"});
}

TEST_F(Device, ASmallPanelWithAKindredNameIsNone) {
  robot_.add("base_link", "front_link", at(0.4, 0, 0.1));
  robot_.add("front_link", "front_laser", at(0.02, 0, 0.04));
  EXPECT_EQ(changed("front_laser", {"front_laser"}), Frames{"front_laser"});
  robot_.add("front_link", "front_bumper", at(0.03, 0, -0.04));
  EXPECT_EQ(changed("front_laser", {"front_laser"}), Frames{"front_laser"});
  EXPECT_EQ(changed("front_link", {"front_laser"}, {{"front_laser", "front_link_joint"}}), Frames{"front_link"});
  EXPECT_EQ(changed("front_link", {"front_laser"}, {{"front_laser", "front_link"}}), Frames{"front_link"});
  EXPECT_THROW(changed("front_link", {"front_laser"}, {{"front_laser", "battery"}}), Error);
}

TEST_F(Device, APlateStaysWhenLaunchFilesPutSensorsOnIt) {
  robot_.add("base_link", "top_plate", at(0, 0, 0.3));
  robot_.add("top_plate", "laser", at(-0.07, 0, 0.05), 1);
  changed("laser", {"laser"});
  EXPECT_EQ(last_.result.sensors[0].joint.value().child, "laser");
  robot_.add("top_plate", "t265_pose_frame", at(0.08, 0, 0.03), 2);
  EXPECT_EQ(changed("t265_pose_frame", {"t265_pose_frame", "laser"}), Frames{});
  EXPECT_EQ(last_.result.sensors[0].joint.value().child, "t265_pose_frame");
}

TEST_F(Device, TwoCamerasSideBySideAreNoStereoHead) {
  for (const auto& [link, a, b] :
       {std::tuple("camera_panel", "camera_left", "camera_right"), {"beam", "flir", "basler"}}) {
    robot_.add("base_link", link, at(0.3, 0, 0.5));
    for (const auto& [camera, y] : {std::pair<std::string, double>(a, 0.08), {b, -0.08}}) {
      robot_.add(link, camera, at(0, y, 0));
      robot_.add(camera, camera + "_optical", optical());
    }
    EXPECT_EQ(changed(a, {std::string(a) + "_optical"}), Frames{a});
  }
}

TEST_F(Device, ALensDoesNotMoveALinkThatCarriesOtherThings) {
  robot_.add("base_link", "nose", at(0.3, 0, 0.3));
  robot_.add("nose", "webcam_optical", at(0.02, 0, 0) * optical());
  robot_.add("nose", "bumper", at(0.1, 0, -0.25));
  EXPECT_EQ(changed("webcam_optical", {"webcam_optical"}), Frames{});
  EXPECT_EQ(last_.result.diagnostics.back().code, "no_joint_to_edit");
}

TEST_F(Device, ALaunchFilesMountIsNoDriversFrame) {
  robot_.add("base_link", "front_link", at(0.4, 0, 0.1));
  robot_.add("front_link", "front_bumper", at(0.03, 0, -0.04));
  robot_.add("front_link", "front_laser", at(0.02, 0, 0.04), 1);
  EXPECT_EQ(changed("front_laser", {"front_laser"}), Frames{});
  EXPECT_EQ(last_.result.sensors[0].joint.value().child, "front_laser");
}

TEST_F(Device, AnOpticalFrameWithNoLinkOfItsOwnIsNotEditedUnasked) {
  robot_.add("base_link", "eye_optical_frame", at(0.02, 0, 0.01) * optical());
  EXPECT_EQ(changed("eye_optical_frame", {"eye_optical_frame"}), Frames{});
  EXPECT_EQ(last_.result.diagnostics.at(0).code, "no_joint_to_edit");
  EXPECT_EQ(changed("eye_optical_frame", {"eye_optical_frame"}, {{"eye_optical_frame", "eye_optical_frame"}}),
            Frames{"eye_optical_frame"});
}

TEST_F(Device, TheChassisIsNeverMoved) {
  EXPECT_EQ(changed("base_link", {"base_link"}), Frames{});
  EXPECT_EQ(last_.result.diagnostics.at(0).code, "no_mount");
}

TEST_F(Device, ASensorOnASensorIsCorrectedOnce) {
  robot_.add("base_link", "lidar", at(0.1, 0, 0.6));
  robot_.add("lidar", "camera", at(0.1, 0, 0.2));
  EXPECT_EQ(changed("lidar", {"camera", "lidar"}), Frames{"lidar"});
  EXPECT_FALSE(last_.result.sensors[0].joint.value().significant);
  EXPECT_EQ(changed("camera", {"camera", "lidar"}), Frames{"camera"});
  EXPECT_EQ(robot_.correct({"camera", "lidar"}).result.sensors[0].joint.value().child, "camera");
}

}  // namespace
}  // namespace fastcal::rig_test

// What the columns mean: headers, layouts without one, --columns and --times.

#include "geometry/rotation.hpp"
#include "io/support.hpp"

namespace fastcal::io {
namespace {

using Layouts = WithFiles;

const std::string kPose = "{x} {y} {z} {qx} {qy} {qz} {qw}\n";

Poses changed(Poses poses, const std::function<void(StampedPose&, double)>& change) {
  double row = 0.0;
  for (StampedPose& pose : poses) change(pose, row++);
  return poses;
}

Poses flattened(const Poses& poses) {
  return changed(poses, [](StampedPose& pose, double) {
    pose.T_world_sensor.translation.z() = 0.0;
    pose.T_world_sensor.rotation = from_roll_pitch_yaw({0.0, 0.0, to_roll_pitch_yaw(pose.T_world_sensor.rotation).z()});
  });
}

Poses numbered(const Poses& poses) {
  return changed(poses, [](StampedPose& pose, double row) { pose.stamp_ns = static_cast<Stamp>(row) * 100'000'000; });
}

TEST_F(Layouts, AreRecognisedWithoutAHeader) {
  for (const std::string& format :
       {"{t} " + kPose, "{i} {t} " + kPose, "{t} {i} " + kPose, "{sec} {nsec} " + kPose, "{i} {sec} {nsec} " + kPose,
        "odom {t} " + kPose, std::string("{t} {x} {y} {z} {qx} {qy} {qz} {qw} 0.5 {i} ok\n"),
        std::string("{t} {matrix}\n"), std::string("{t} {matrix} 0 0 0 1\n"), std::string("{t} {by_columns}\n"),
        std::string("{t} {x} {y} {z} {roll} {pitch} {yaw}\n"),
        std::string("{i} {t} {x} {y} {z} {roll} {pitch} {yaw}\n")}) {
    EXPECT_TRUE(reads_as(rows(truth_, format), truth_)) << format;
  }
  EXPECT_TRUE(reads_as(rows(truth_, "{t} {x} {y} {yaw}\n"), flattened(truth_)));
}

TEST_F(Layouts, KeepTheStampOfARobotAtRestFacingBackwards) {
  const Reading reading = read(rows(truth_, "{t} 1.0 2.0 0.0 0.0 0.0 1.000000 0.000800\n"));
  EXPECT_TRUE(mentions(reading.report.format, {"columns t x y z qx qy qz qw"}));
}

TEST_F(Layouts, SayWhetherTheQuaternionOrderIsKnown) {
  const Reading bare = read(rows(truth_));
  EXPECT_FALSE(bare.order_known);
  EXPECT_FALSE(bare.pinned);
  const Reading named = read("t x y z qx qy qz qw\n" + rows(truth_));
  EXPECT_TRUE(named.order_known);
  EXPECT_FALSE(named.pinned);
  const Reading pinned = read(rows(truth_), "t x y z qx qy qz qw");
  EXPECT_TRUE(pinned.order_known && pinned.pinned);
  const Reading unit_only = read(rows(truth_), "t[s]");
  EXPECT_FALSE(unit_only.order_known || unit_only.pinned);
}

TEST_F(Layouts, AreTakenFromAHeaderInAnyCaseOrderAndUnits) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"QW,QX,QY,QZ,Time,X,Y,Z", "{qw},{qx},{qy},{qz},{t},{x},{y},{z}"},
      {"# timestamp [s] x [mm] y [mm] z [mm] qx qy qz qw", "{t} {mm_x} {mm_y} {mm_z} {qx} {qy} {qz} {qw}"},
      {"# Format: time, tx, ty, tz, qw, qx, qy, qz", "{t} {x} {y} {z} {qw} {qx} {qy} {qz}"},
      {"time_ms;PosX (m);PosY (m);PosZ (m);roll;pitch;yaw_deg", "{ms};{x};{y};{z};{roll};{pitch};{yaw_deg}"},
      {"t,x,y,z,roll,pitch,yaw\ns,mm,mm,mm,rad,rad,deg", "{t},{mm_x},{mm_y},{mm_z},{roll},{pitch},{yaw_deg}"},
      {",t,v_x,odom_x,odom_y,odom_z,q0,q1,q2,q3,yaw,note", "{i},{t},9,{x},{y},{z},{qw},{qx},{qy},{qz},0,\"a, b\""},
      {"t x y z qw qx qy qz", "{i} {t} {x} {y} {z} {qw} {qx} {qy} {qz}"},
      {"nanosec,sec,x,y,z,qx,qy,qz,qw", "{nsec},{sec},{x},{y},{z},{qx},{qy},{qz},{qw}"},
      {"header.stamp.sec,header.stamp.nanosec,x,y,z,rx,ry,rz,rw", "{sec},{nsec},{x},{y},{z},{qx},{qy},{qz},{qw}"},
      {"t_s,t_ns,x,y,z,qx,qy,qz,qw", "{t},{ns},{x},{y},{z},{qx},{qy},{qz},{qw}"},
      {"t r00 r01 r02 tx r10 r11 r12 ty r20 r21 r22 tz", "{t} {matrix}"},
      {"#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z [], "
       "v_RS_R_x [m s^-1], b_w_RS_S_x [rad s^-1]",
       "{ns},{x},{y},{z},{qw},{qx},{qy},{qz},1,2"},
  };
  for (const auto& [header, format] : cases) {
    EXPECT_TRUE(reads_as(header + "\n" + rows(truth_, format + "\n"), truth_)) << header;
  }
  EXPECT_TRUE(reads_as("time,x,y,theta,v,w\n" + rows(truth_, "{t},{x},{y},{yaw},1,2\n"), flattened(truth_)));
}

TEST_F(Layouts, FromRostopicUseTheHeaderStampAndGiveTheFrames) {
  const std::string header = replaced(
      "%time,F.header.seq,F.header.stamp,F.header.frame_id,F.child_frame_id,F.pose.pose.position.x,"
      "F.pose.pose.position.y,F.pose.pose.position.z,F.pose.pose.orientation.x,F.pose.pose.orientation.y,"
      "F.pose.pose.orientation.z,F.pose.pose.orientation.w,F.pose.covariance0,F.twist.twist.linear.x\n",
      "F", "field");
  const std::string format = "{sec}999999999,{i},{ns},odom,base_link,{x},{y},{z},{qx},{qy},{qz},{qw},0.1,0.2\n";
  const Reading reading = read(header + rows(truth_, format));
  EXPECT_TRUE(same(reading.poses, truth_));
  EXPECT_EQ(reading.report.world_frame, "odom");
  EXPECT_EQ(reading.report.child_frame, "base_link");
  EXPECT_TRUE(reads_as(header + rows(truth_, replaced(format, "odom,base_link", ",")), truth_));
  EXPECT_TRUE(mentions(refusal(header + rows(truth_, format + replaced(format, "base_link", "wheel"))),
                       {"'base_link' and 'wheel'"}));
}

TEST_F(Layouts, TreatAHeaderThatDoesNotFitAsAComment) {
  EXPECT_TRUE(reads_as("#DatasetTimestamp,position:x,y,z, quaterniond:x,y,z,w\n" + rows(truth_), truth_));
  const Reading reading = read("# t x y z qw qx qy qz vx vy vz\n" + rows(truth_));
  EXPECT_TRUE(same(reading.poses, truth_));
  EXPECT_FALSE(reading.order_known);
  EXPECT_TRUE(mentions(reading.warnings, {"does not fit", "--columns"}));
}

TEST_F(Layouts, WarnOfNamesThatAreNotKnown) {
  const Reading german = read("Zeit x y z qx qy qz qw\n" + rows(truth_));
  EXPECT_TRUE(same(german.poses, truth_));
  EXPECT_TRUE(mentions(german.warnings, {"names no time", "--columns"}));
  EXPECT_TRUE(mentions(read("time ost nord kurs\n" + rows(truth_, "{t} {x} {y} {yaw}\n")).warnings,
                       {"t x y yaw", "--columns"}));
}

TEST_F(Layouts, RefuseAMissingOrDoubtfulColumn) {
  const std::string no_w = rows(truth_, "{t} {x} {y} {z} {qx} {qy} {qz}\n");
  EXPECT_TRUE(mentions(refusal("t x y z qx qy qz\n" + no_w), {"poses.txt:1:", "no column for qw"}));
  EXPECT_TRUE(mentions(refusal("# t x y z qx qy qz qw\n" + no_w), {"poses.txt:2:", "found 7", "expected the 8"}));
  EXPECT_TRUE(mentions(read(no_w).warnings, {"a column missing", "--columns"}));
  EXPECT_EQ(read("t x y z\n" + rows(truth_, "{t} {x} {y} {z}\n")).kind, SensorKind::position);
  EXPECT_TRUE(mentions(read(rows(truth_, "{t} {qx} {qy} {qz} {qw} {x} {y} {z}\n")).warnings,
                       {"t qx qy qz qw x y z", "--columns"}));
  EXPECT_TRUE(
      mentions(refusal(rows(truth_, "{t} {x} {qx} {qy} {qz} {qw} {y} {z}\n")), {":1:", "found 8", "--columns"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_, "{x} {y} {z} {roll} {pitch} {yaw}\n")), {"found 6", "--columns"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_, "01/02/2024 " + kPose)), {"'01/02/2024'", "ISO 8601"}));
  EXPECT_TRUE(mentions(refusal("t gt_x odom_x y yaw\n" + rows(truth_, "{t} {x} {x} {y} {yaw}\n")),
                       {"'gt_x' and 'odom_x'", "--columns"}));
}

TEST_F(Layouts, DecideSevenColumnsByEvidenceOrRefuse) {
  EXPECT_TRUE(same(read(rows(truth_, kPose)).poses, numbered(truth_)));
  const Poses forward =
      changed(truth_, [](StampedPose& pose, double row) { pose.T_world_sensor.translation.x() = 0.1 * row; });
  EXPECT_TRUE(same(read(rows(forward, kPose)).poses, numbered(forward)));
  EXPECT_TRUE(mentions(read(rows(truth_, "{t} {x} {y} 1.0 0.0 0.0 0.0\n")).report.format, {"t x y z roll pitch yaw"}));

  const std::string either = rows(numbered(truth_), "{t} {x} {y} 1.0 0.0 0.0 0.001\n");
  EXPECT_TRUE(mentions(refusal(either), {"t x y z roll pitch yaw", "x y z qx qy qz qw", "--columns"}));
  EXPECT_EQ(read(either, "t x y z roll pitch yaw").poses.size(), truth_.size());
}

TEST_F(Layouts, NeverTakeLargeAnglesSilently) {
  const std::string degrees = rows(truth_, "{t} {x} {y} {yaw_deg}\n");
  const Reading judged = read(degrees);
  EXPECT_TRUE(same(judged.poses, flattened(truth_)));
  EXPECT_TRUE(mentions(judged.warnings, {"degrees", "yaw[rad]"}));
  EXPECT_TRUE(reads_as(degrees, flattened(truth_), "yaw[deg]"));

  const std::string unwrapped = rows(truth_, "{t} {x} {y} {i}e-1\n");
  EXPECT_TRUE(mentions(read(unwrapped).warnings, {"poses.txt:65:", "radians", "yaw[deg]"}));
  EXPECT_EQ(read(unwrapped, "yaw[rad]").warnings, "");
}

TEST_F(Layouts, CanBePinned) {
  EXPECT_TRUE(reads_as("a b c d e f g h i j\n" + rows(truth_, "{qw} {qx} {qy} {qz} 7 {mm_x} {y} {z} {ms} 8\n"), truth_,
                       "qw, qx, qy, qz, _, x [mm], y, z, t[ms]"));
  const Poses conjugated =
      changed(truth_, [](StampedPose& pose, double) { pose.T_world_sensor.rotation.vec() *= -1.0; });
  EXPECT_TRUE(reads_as(rows(conjugated), truth_, "t x y z -qx -qy -qz qw"));

  EXPECT_TRUE(mentions(refusal(rows(truth_), "t x y z qx qy qz qv"), {"--columns", "'qv'"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_), "t x x z qx qy qz qw"), {"'x'", "repeated"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_), "t[h] x y z qx qy qz qw"), {"'t[h]'"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_), "t x y z qx qy qz"), {"lacks qw"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_), "_ t x y z qx qy qz qw"), {"found 8", "expected the 9"}));
  EXPECT_TRUE(mentions(refusal(rows(truth_), "t qx qy qz qw x y z"), {"poses.txt:1:", "quaternion of length"}));
}

TEST_F(Layouts, TakeStampsFromATimesFile) {
  const std::string kitti = rows(truth_, "{matrix}\n");
  for (const char* format : {"{t}\n", "{ns}\n", "{i} {t} 20.5\n", "{ns},{ns}.png\n", "{sec} {nsec}\n"}) {
    EXPECT_TRUE(same(read(kitti, "", "# stamps\n" + rows(truth_, format)).poses, truth_)) << format;
  }
  EXPECT_TRUE(same(read(rows(truth_, "{i} " + kPose), "", rows(truth_, "{t}\n")).poses, truth_));
  EXPECT_TRUE(same(read(replaced(kitti, ".", ","), "", rows(truth_, "{sec},{nsec:09}\n")).poses, truth_));
  EXPECT_TRUE(mentions(refusal(kitti, "", rows(drive(190), "{t}\n")), {"200 poses", "190 stamps", "times.txt"}));
  EXPECT_TRUE(mentions(refusal(kitti, "", rows(drive(210), "{t}\n")), {"200 poses", "210 stamps"}));
  EXPECT_TRUE(mentions(read(rows(truth_), "", "1\n").warnings, {"--times is not used"}));
}

TEST_F(Layouts, KeepRowsAndTimesInStepAcrossALostRow) {
  const std::string text = rows({truth_[0], truth_[1]}, kPose) + "nan 0 0 0 0 0 0\n" + rows({truth_[3]}, kPose);
  Poses expected = {truth_[0], truth_[1], truth_[3]};
  expected[2].after_gap = true;
  EXPECT_TRUE(same(read(text, "", rows(drive(4), "{t}\n")).poses, expected));
}

TEST_F(Layouts, NormaliseRoundedQuaternionsOfEitherSignAndKeepUtmPrecision) {
  const Poses utm = changed(truth_, [](StampedPose& pose, double row) {
    pose.T_world_sensor.translation += Vector3(442651.73, 4428738.97, 50.0);
    pose.T_world_sensor.rotation.coeffs() *= std::fmod(row, 3.0) == 0.0 ? -1.0 : 1.0;
  });
  const Poses found = read(rows(utm, "{t} {x} {y} {z} {qx:.3f} {qy:.3f} {qz:.3f} {qw:.3f}\n")).poses;
  ASSERT_TRUE(same(found, utm, 2e-3));
  for (std::size_t i = 0; i < found.size(); ++i) {
    EXPECT_NEAR(found[i].T_world_sensor.rotation.norm(), 1.0, 1e-15);
    EXPECT_TRUE(found[i].T_world_sensor.translation == utm[i].T_world_sensor.translation);
  }
}

TEST_F(Layouts, TakeAFewInvalidPosesAsGaps) {
  const Poses tail(truth_.begin() + 1, truth_.end());
  const std::string matrices = rows(tail, "{t} {matrix}\n");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {rows({truth_[0]}, "{t} 0 0 0 1 1 0 0\n") + rows(tail), "quaternion of length"},
      {rows({truth_[0]}, "{t} 1e13 0 0 0 0 0 1\n") + rows(tail), "from its origin"},
      {"9e12 0 0 0 0 0 0 1\n" + rows(tail), "146 years"},
      {rows({truth_[0]}, "{t} 1 0 0 0 0 1 0 0 0 0 -1 0\n") + matrices, "not a rotation"}};
  Poses expected = tail;
  expected.front().after_gap = true;
  for (const auto& [text, cause] : cases) {
    const Reading reading = read(text);
    EXPECT_TRUE(same(reading.poses, expected)) << cause;
    EXPECT_TRUE(mentions(reading.warnings, {"poses.txt", cause, "line 1)"}));
  }
}

}  // namespace
}  // namespace fastcal::io

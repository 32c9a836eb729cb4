#include <cmath>

#include "bag/builders.hpp"
#include "geometry/rotation.hpp"
#include "geometry/time.hpp"
#include "read/bag/limits.hpp"
#include "read/bag/tf.hpp"

namespace fastcal::bag_test {
namespace {

constexpr Stamp kTenth = kSecond / 10;

/// Steady along a line and about an axis, so that interpolation is exact.
Pose drifting(Stamp stamp_ns, double seed) {
  const double t = to_seconds(stamp_ns);
  return {Vector3(seed, 1.0, -2.0) * t, exp_rotation(Vector3(0.1, -0.1 * seed, 0.2) * t)};
}

Pose mount(double seed) { return drifting(kSecond, seed); }

class Poses : public BagTest {
 protected:
  [[nodiscard]] std::string write_topic(const std::string& type, const std::vector<std::string>& messages,
                                        const std::string& encoding = "cdr") const {
    Chunk chunk;
    for (const std::string& data : messages) chunk.push_back({1, data, static_cast<Stamp>(chunk.size() + 1) * kTenth});
    return write(mcap_file({{"pose", type, encoding}, {"/sonar", "sensor_msgs/Range"}}, {chunk}));
  }
};

TEST_F(Poses, EveryTypeInEveryEncodingIsReadExactly) {
  const Stamp stamp_ns = 1'700'000'000'123'456'789;
  const Pose T({4e5 + 0.1, 5e6 + 0.2, -0.3}, mount(1).rotation);
  for (const std::string type :
       {"nav_msgs/Odometry", "geometry_msgs/msg/PoseStamped", "geometry_msgs/PoseWithCovarianceStamped",
        "geometry_msgs/msg/TransformStamped", "tf2_msgs/msg/TFMessage"}) {
    const std::string name = type.substr(type.rfind('/') + 1);
    const std::string child = name.find("Pose") == 0 ? "" : "base";
    for (const Encoding encoding : {kRos1, 0x00, 0x01, 0x06, 0x07, 0x08, 0x09, 0x10, 0x11, 0x14, 0x15}) {
      for (const int length : range(0, 9)) {  // Every alignment.
        const std::string parent(length, 'w');
        SCOPED_TRACE(testing::Message() << type << ' ' << encoding << ' ' << length);
        const std::string path = write_topic(type, {encode(name, {{stamp_ns, parent, "/base", T}}, encoding)},
                                             encoding == kRos1 ? "ros1" : "cdr");
        const io::BagSelection selection{"/pose", name == "TFMessage" ? parent : "", name == "TFMessage" ? child : ""};
        const io::BagStream stream = io::read_bag(path, {selection}).streams.at(0);
        ASSERT_EQ(stream.samples.size(), 1);
        EXPECT_EQ(stream.samples[0].stamp_ns, stamp_ns);
        EXPECT_TRUE(stream.samples[0].pose().translation == T.translation);
        EXPECT_TRUE(stream.samples[0].pose().rotation.coeffs() == T.rotation.coeffs());
        EXPECT_EQ(std::tie(stream.message_type, stream.world_frame, stream.child_frame), std::tie(type, parent, child));
      }
    }
  }
}

TEST_F(Poses, SecondsAreSignedInRos2AndUnsignedInRos1) {
  const auto stamp_read = [&](Stamp stamp_ns, Encoding encoding) {
    const std::string message = encode("PoseStamped", {{stamp_ns, "map", ""}}, encoding);
    return io::read_whole_bag(write_topic(kPoseType, {message}, encoding == kRos1 ? "ros1" : "cdr"))
        .streams.at(0)
        .samples[0]
        .stamp_ns;
  };
  EXPECT_EQ(stamp_read(-15 * kTenth, kCdr), -15 * kTenth);
  EXPECT_EQ(stamp_read(4'000'000'000 * kSecond, kRos1), 4'000'000'000 * kSecond);
}

TEST_F(Poses, UndecodableMessagesAreCountedOrRefusedByName) {
  const io::BagContents contents = io::read_whole_bag(
      write_topic(kPoseType, {numbered_pose(1), "", numbered_pose(2).substr(0, 70), numbered_pose(3)}));
  EXPECT_EQ(numbers_of(contents.streams.at(0)), std::vector({1, 3}));
  EXPECT_TRUE(warns(contents, "could not be decoded: 2"));

  EXPECT_TRUE(mentions(refusal(write_topic(kPoseType, {numbered_pose(1, 0x03)})), "PL_CDR"));
  EXPECT_TRUE(mentions(refusal(write_topic(kPoseType, {numbered_pose(1, 0x0b)})), "PL_CDR2"));
  EXPECT_TRUE(mentions(refusal(write_topic(kPoseType, {"{}"}, "json")), "encoding 'json'"));
  EXPECT_TRUE(mentions(refusal(write_topic(kPoseType, {numbered_pose(1, kRos1) + "more"}, "ros1")), "longer than"));
  EXPECT_TRUE(mentions(refusal(write_topic(kTfType, {"\xff\xff\xff\xff"}, "ros1")), "shorter than"));
}

TEST_F(Poses, AMissingTopicNamesTheCandidates) {
  const std::string path = write_topic(kPoseType, {});
  EXPECT_TRUE(mentions(refusal(path), "/pose has no messages"));
  EXPECT_TRUE(mentions(refusal(path, {{"/odom\x1b", "", ""}}), "no topic /odom\\x1b. Usable topics: /pose (geometry"));
  EXPECT_TRUE(mentions(refusal(path, {{"/pose_static", "", ""}, {"/pose", "", ""}}), "no topic /pose_static"));
  EXPECT_TRUE(mentions(refusal(path, {{"/sonar", "", ""}}), "has type 'sensor_msgs/Range'"));
}

TEST_F(Poses, FramesOnOneTopicAreNotMixed) {
  const auto message = [](Stamp k, const char* child) { return encode("Odometry", {{k, "odom", child}}); };
  const std::string path = write_topic("nav_msgs/Odometry", {message(1, "a"), message(2, "b"), message(3, "b")});
  const io::BagContents contents = io::read_bag(path, {{"/pose", "", ""}, {"/pose", "odom", "a"}});
  EXPECT_EQ(contents.streams.at(0).samples.size(), 2);
  EXPECT_EQ(contents.streams.at(1).samples.size(), 1);
  EXPECT_TRUE(warns(contents, "only the commonest, odom.b"));
}

TEST_F(Poses, LogTimesStandInForStampsThatWereNeverSet) {
  const auto message = [](double seed) { return encode("PoseStamped", {{0, "map", "", mount(seed)}}); };
  const io::BagContents contents = io::read_whole_bag(write_topic(kPoseType, {message(1), message(2)}));
  ASSERT_GT(contents.streams.at(0).samples.size(), 1U);
  EXPECT_EQ(contents.streams.at(0).samples[1].stamp_ns, 2 * kTenth);
  EXPECT_TRUE(warns(contents, "header.stamp is always zero"));
}

/// map → odom → base → lidar, with base at 10 Hz from 1 s to 11 s and odom at 4 Hz around it.
class Tf : public BagTest {
 protected:
  void publish(Stamp stamp_ns, const std::string& parent, const std::string& child, const Pose& T) {
    messages_.push_back({1, encode("TFMessage", {{stamp_ns, parent, child, T}})});
  }
  void fix(const std::string& parent, const std::string& child, const Pose& T) {
    messages_.push_back({2, encode("TFMessage", {{0, parent, child, T}})});
  }
  void drive(double seed = 1.0, Stamp silent_from_ns = 0, Stamp silent_to_ns = 0) {
    for (Stamp t = kSecond; t <= 11 * kSecond; t += kTenth) publish(t, "odom", "base", drifting(t, seed));
    for (Stamp t = 3 * kTenth / 2; t < 12 * kSecond; t += kSecond / 4) {
      if (t < silent_from_ns || t > silent_to_ns) publish(t, "/map", "/odom", drifting(t, -seed));
    }
    fix("base", "lidar", mount(3));
  }
  static Pose T_map_lidar(Stamp t, double seed = 1.0) { return drifting(t, -seed) * drifting(t, seed) * mount(3); }

  [[nodiscard]] std::string path(const std::string& space = "") const {
    return write(mcap_file({{space + "/tf", kTfType}, {space + "/tf_static", kTfType}}, {messages_}));
  }
  [[nodiscard]] std::string refused(const std::string& parent, const std::string& child) const {
    return refusal(path(), {{"/tf", parent, child}});
  }

  /// Checks every pose of the chain.
  io::BagContents expect(const std::string& parent, const std::string& child, std::size_t count,
                         const std::function<Pose(Stamp)>& truth) {
    io::BagContents contents = io::read_bag(path(), {{"/tf", parent, child}});
    EXPECT_EQ(contents.streams.at(0).samples.size(), count);
    for (const StampedPose& pose : poses_of(contents.streams[0])) {
      EXPECT_LT(difference(pose.T_world_sensor, truth(pose.stamp_ns)).norm(), 1e-12) << pose.stamp_ns;
    }
    return contents;
  }

  static std::vector<Stamp> stamps_after_gaps(const io::BagContents& contents) {
    std::vector<Stamp> stamps;
    for (const StampedPose& pose : poses_of(contents.streams[0])) {
      if (pose.after_gap) stamps.push_back(pose.stamp_ns);
    }
    return stamps;
  }

  Chunk messages_;
};

TEST_F(Tf, ChainsGoDownUpAndAcross) {
  drive();
  fix("map", "dock", mount(4));
  EXPECT_TRUE(expect("map", "lidar", 101, [](Stamp t) { return T_map_lidar(t); }).findings.empty());
  expect("/lidar", "/map", 101, [](Stamp t) { return T_map_lidar(t).inverse(); });
  expect("dock", "lidar", 101, [](Stamp t) { return mount(4).inverse() * T_map_lidar(t); });
  expect("base", "odom", 101, [](Stamp t) { return drifting(t, 1).inverse(); });
  EXPECT_EQ(io::read_bag(path("/robot"), {{"/robot/tf", "map", "lidar"}}).streams.at(0).samples.size(), 101);
}

TEST_F(Tf, InterpolationNeverCrossesAGapOrExtrapolates) {
  drive(1.0, 4 * kSecond, 6 * kSecond);  // Nothing between 3.9 s and 6.15 s.
  publish(13 * kSecond, "odom", "base", drifting(13 * kSecond, 1));
  const io::BagContents contents = expect("map", "lidar", 101 - 22, [](Stamp t) { return T_map_lidar(t); });
  EXPECT_EQ(stamps_after_gaps(contents), std::vector({62 * kTenth}));
  EXPECT_TRUE(warns(contents, "gaps where an edge of the chain is missing or invalid: 1"));
}

TEST(LongTf, AnEdgeThatIsPublishedTwiceIsStillInterpolated) {
  constexpr Stamp kCount = 40'000;
  io::bag::Tracks tree;
  for (Stamp i = 0; i < kCount; ++i) {
    const io::bag::PoseValues along_x{static_cast<double>(i), 0.0, 0.0, 0.0, 0.0, 0.0, 1.0};
    for (int copy = 0; copy < 2; ++copy) tree[{"map", "odom"}].samples.push_back({2 * i * kTenth, 0, along_x});
    for (const Stamp half : {0, 1}) {
      const io::bag::PoseValues along_y{0.0, static_cast<double>(2 * i + half), 0.0, 0.0, 0.0, 0.0, 1.0};
      tree[{"odom", "base"}].samples.push_back({(2 * i + half) * kTenth, 0, along_y});
    }
  }
  std::vector<std::string> warnings;
  const auto poses = io::bag::chain_poses(tree, {"map", "base"}, warnings);
  EXPECT_TRUE(warnings.empty());
  ASSERT_EQ(poses.size(), static_cast<std::size_t>(2 * kCount - 1));
  EXPECT_EQ(poses[70'001].position(), Vector3(35'000.5, 70'001.0, 0.0));
}

TEST_F(Tf, LostTrackingOnAnyEdgeIsAGap) {
  drive();
  messages_[10].data = encode("TFMessage", {{2 * kSecond, "odom", "base", {Vector3::Zero(), {0, 0, 0, 0}}}});
  messages_[101 + 20].data = encode("TFMessage", {{5150 * kSecond / 1000, "map", "odom", {{NAN, 0, 0}, {1, 0, 0, 0}}}});
  const io::BagContents contents = expect("map", "lidar", 101 - 1 - 4, [](Stamp t) { return T_map_lidar(t); });
  EXPECT_EQ(stamps_after_gaps(contents), std::vector({21 * kTenth, 54 * kTenth}));
}

TEST_F(Tf, EachLogIsComposedWithItself) {
  drive(1.0);
  drive(2.0);
  int count = 0;
  expect("map", "lidar", 202, [&](Stamp t) { return T_map_lidar(t, count++ < 101 ? 1.0 : 2.0); });
  publish(kSecond, "map", "odom", Pose());
  EXPECT_TRUE(mentions(refused("map", "lidar"), "time jumps back"));
}

TEST_F(Tf, AnEdgeThatNeverChangesHoldsAtAllTimes) {
  drive();
  for (const Stamp t : {5 * kSecond, 6 * kSecond}) publish(t, "base", "camera", mount(5));
  expect("odom", "camera", 101, [](Stamp t) { return drifting(t, 1) * mount(5); });
  std::vector<std::string> moving;
  for (const io::BagStream& stream : io::read_whole_bag(path()).streams) moving.push_back(stream.selection.child);
  EXPECT_EQ(moving, (std::vector<std::string>{"odom", "base"}));

  fix("base", "lidar", mount(6));
  EXPECT_TRUE(warns(expect("odom", "lidar", 101, [](Stamp t) { return drifting(t, 1) * mount(6); }), "several values"));
}

TEST_F(Tf, FrameNamesMayHoldDots) {
  drive();
  fix("site.v2", "map", Pose());
  fix("lidar", "lidar.optical", Pose());
  const io::BagContents contents = expect("site", "v2.lidar.optical", 101, [](Stamp t) { return T_map_lidar(t); });
  EXPECT_EQ(contents.streams[0].world_frame, "site.v2");
  EXPECT_EQ(contents.streams[0].child_frame, "lidar.optical");
}

TEST_F(Tf, ALoopIsNamedAndTheShortestChainUsed) {
  drive();
  fix("lidar", "a", Pose());
  fix("a", "base", Pose());
  fix("a", "a", Pose());
  EXPECT_TRUE(warns(expect("map", "lidar", 101, [](Stamp t) { return T_map_lidar(t); }),
                    "loop; the shortest chain was used: map.odom, odom.base, base.lidar"));
}

TEST_F(Tf, EdgesOffTheChainAreDroppedWithoutHarm) {
  drive();
  const std::string joints = encode("TFMessage", std::vector<Stamped>(1000, {kSecond, "base", "arm", mount(1)}));
  messages_.insert(messages_.end(), 101, {1, joints});
  fix("arm", "hand", Pose());
  expect("map", "lidar", 101, [](Stamp t) { return T_map_lidar(t); });
  EXPECT_EQ(refused("map", "hand"), "");  // Nothing is dropped while a chain is still incomplete.
}

TEST_F(Tf, RefusalsNameTheCause) {
  drive();
  fix("x", "y", Pose());
  fix("base", "broken", {Vector3::Zero(), {0, 0, 0, 0}});
  for (const int k : {20, 21}) publish(k * kSecond, "lidar", "late", mount(k));
  EXPECT_TRUE(mentions(refused("map", "lidr"), "no frame 'lidr'. The edges are: lidar.late, map.odom, odom.base,"));
  EXPECT_TRUE(mentions(refused("", ""), "name two frames, as in /tf:PARENT.CHILD"));
  EXPECT_TRUE(mentions(refused("map", "y"), "no chain joins"));
  EXPECT_TRUE(mentions(refused("map", "map"), "the same frame"));
  EXPECT_TRUE(mentions(refused("base", "lidar"), "the chain is static"));
  EXPECT_TRUE(mentions(refused("map", "broken"), "base.broken is not a valid pose"));
  EXPECT_TRUE(mentions(refused("odom", "late"), "at no time"));
}

TEST_F(Tf, DepthAndBreadthAreLimited) {
  publish(kSecond, "0", "1", Pose());
  for (const int k : range(1, 101)) fix(std::to_string(k), std::to_string(k + 1), Pose());
  EXPECT_EQ(refused("0", "100"), "");
  EXPECT_TRUE(mentions(refused("0", "101"), "101 edges in a TF chain, where the limit is 100"));
  for (const int k : range(0, io::bag::kFramePairs.most)) fix("tag", std::to_string(k), Pose());
  EXPECT_TRUE(mentions(refused("0", "1"), "pairs of frames"));
}

}  // namespace
}  // namespace fastcal::bag_test

// From arguments to sources: names, pipes, pairing, bags, live lines and the public recordings.

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "fastcal/io.hpp"
#include "io/escape.hpp"
#include "io/support.hpp"
#include "read/text/live_line.hpp"

namespace fastcal::io {
namespace {

using Inputs = WithFiles;

OpenInputs open(const std::vector<std::string>& arguments, const InputAdjuster& adjust = {}) {
  std::vector<InputSpec> specs(arguments.size());
  std::transform(arguments.begin(), arguments.end(), specs.begin(), parse_input);
  return open_inputs(specs, adjust);
}

std::string names(const OpenInputs& opened) {
  std::string text;
  for (const Input& input : opened.inputs) text += input.name + " ";
  return text;
}

/// What a shell makes of <(cat FILE).
class Pipe {
 public:
  explicit Pipe(const std::string& path) : pipe_(popen(("cat " + shell_quote(path)).c_str(), "r")) {}
  ~Pipe() { pclose(pipe_); }
  [[nodiscard]] std::string path() const { return "/dev/fd/" + std::to_string(fileno(pipe_)); }

 private:
  std::FILE* pipe_;
};

TEST_F(Inputs, AreNamedUniquely) {
  const std::string odd = write("speed=2:b.txt", rows(truth_));
  EXPECT_EQ(names(open({write("a/odom.txt", rows(truth_)), write("b/odom.csv", rows(truth_)), "odom_2=" + odd, odd})),
            "odom odom_3 odom_2 speed=2:b ");
  EXPECT_TRUE(mentions(error_of([&] { open({"a=" + odd, "a=" + odd}); }), {"two inputs are named 'a'"}));
  EXPECT_TRUE(mentions(error_of([&] { open({"a="}); }), {"no path"}));
  EXPECT_TRUE(mentions(error_of([&] { open({folder_ + "/none.mcap:/odom"}); }), {"none.mcap: cannot be opened"}));
  EXPECT_TRUE(mentions(error_of([&] { open({odd + ":/odom"}); }), {"not a bag"}));
  EXPECT_TRUE(
      mentions(error_of([&] { open(std::vector<std::string>(kMaxSensors + 1, "none")); }), {"65", "at most 64"}));
}

TEST_F(Inputs, AreAdjustedByTheirFinalName) {
  Poses inverses = truth_;
  for (StampedPose& pose : inverses) pose.T_world_sensor = pose.T_world_sensor.inverse();
  OpenInputs opened = open({write("a/odom.txt", rows(truth_)), write("b/odom.txt", rows(inverses))},
                           [](const std::string& name, InputSpec& spec) { spec.invert = name == "odom_2"; });
  for (const std::size_t index : {0U, 1U}) {
    const Reading reading = drain(opened, index);
    EXPECT_TRUE(same(reading.poses, truth_));
    EXPECT_EQ(reading.pinned, index == 1);
  }
}

TEST_F(Inputs, WithOneChildFrameAreWarnedOf) {
  const std::string path = write("a.csv", "child_frame_id t x y yaw\n" + rows(truth_, "base_link {t} {x} {y} {yaw}\n"));
  OpenInputs opened = open({path, path});
  EXPECT_EQ(names(opened), "base_link base_link_2 ");
  const Reading second = drain(opened, 1);
  EXPECT_TRUE(mentions(second.warnings, {"same child frame, 'base_link'", "measures its error"}));
  EXPECT_TRUE(same(drain(opened, 0).poses, second.poses, 0.0));
}

TEST_F(Inputs, StreamFromFilesAndPipes) {
  const Poses poses = drive(5000);
  const std::string path = write("long.txt", rows(poses));
  const Pipe pipe(path);
  EXPECT_TRUE(same(read_trajectory(pipe.path()).poses, poses));
  EXPECT_TRUE(mentions(error_of([&] { read_trajectory(pipe.path()); }), {"read only once"}));

  OpenInputs opened = open({path});
  Observation first;
  ASSERT_TRUE(opened.inputs[0].observations->next(first));
  EXPECT_NEAR(opened.reports[0]->fraction_read, 0.1, 0.05);
  EXPECT_EQ(drain(opened).report.fraction_read, 1.0);
}

TEST_F(Inputs, WithoutStampsArePairedByRow) {
  const std::string a = write("a.txt", rows(truth_, "{matrix}\n"));
  const std::string shorter = write("b.txt", rows(drive(150), "{matrix}\n"));
  OpenInputs equal = open({a, a});
  const Reading reading = drain(equal);
  EXPECT_EQ(reading.poses.back().stamp_ns, 19'900'000'000);
  EXPECT_TRUE(mentions(reading.warnings, {"no stamps", "--times"}));

  EXPECT_TRUE(mentions(error_of([&] { open({a, shorter}); }), {"a.txt has 200", "b.txt has 150", "--times"}));
  const Pipe pipe(shorter);
  const auto read_piped = [&] {
    OpenInputs piped = open({a, pipe.path()});
    drain(piped, 1);
  };
  EXPECT_TRUE(mentions(error_of(read_piped), {"has 200", "has 150"}));

  const std::string stamped = write("c.txt", rows(truth_));
  EXPECT_TRUE(mentions(error_of([&] { open({stamped, a}); }), {"a.txt has no stamps", "--times a=FILE"}));
}

TEST(LiveLine, GivesAPoseALossOrNothing) {
  const LiveSample pose = parse_live_line("voil\xC3\xA0 1700000000.123456789 1 2 3 0 0 0.6 0.8\r").value();
  EXPECT_EQ(pose.name, "voil\xC3\xA0");
  EXPECT_EQ(pose.observation.stamp_ns, 1700000000123456789);
  EXPECT_EQ(pose.observation.pose().translation.y(), 2.0);
  EXPECT_DOUBLE_EQ(pose.observation.pose().rotation.z(), 0.6);
  const LiveSample lost = parse_live_line("a, 1700000000123, nan, 2, 3, 0, 0, 0, 1").value();
  EXPECT_EQ(lost.observation.stamp_ns, 1700000000123000000);
  EXPECT_TRUE(lost.lost);
  const LiveSample imu = parse_live_line("a 1 imu 1 2 3 4 5 6").value();
  EXPECT_EQ(imu.kind, SensorKind::imu);
  EXPECT_EQ(imu.observation.imu().specific_force, Eigen::Vector3d(4.0, 5.0, 6.0));
  EXPECT_NEAR(parse_live_line("a 1 fix 0 90 10").value().observation.position().y(), 6'378'147.0, 1e-6);
  EXPECT_TRUE(mentions(error_of([] { parse_live_line("a 1 imu 1 2 3"); }), {"NAME t imu gx gy gz ax ay az"}));
  EXPECT_FALSE(parse_live_line(" \t") || parse_live_line("# a 1 0 0 0 0 0 0 1"));

  EXPECT_TRUE(mentions(error_of([] { parse_live_line("a 1 2 3"); }), {"found 4", "expected 9"}));
  EXPECT_TRUE(mentions(error_of([] { parse_live_line("a now 0 0 0 0 0 0 1"); }), {"'now'", "stamp"}));
  EXPECT_TRUE(mentions(error_of([] { parse_live_line("a 1 0 b 0 0 0 0 1"); }), {"'b' in field 4"}));
  EXPECT_TRUE(mentions(error_of([] { parse_live_line("a 1 0 0 0 0 0 0 2"); }), {"length 2"}));
}

TEST(Escape, LeavesTextAndHidesWhatATerminalWouldActOn) {
  EXPECT_EQ(printable("cam\xC3\xA9ra \xF0\x9F\x93\xB7"), "cam\xC3\xA9ra \xF0\x9F\x93\xB7");
  EXPECT_EQ(printable("a\n\x1B[2J\xC2\x9B\xFF\xC0\x80\xE2\x82"), "a\\x0a\\x1b[2J\\xc2\\x9b\\xff\\xc0\\x80\\xe2\\x82");
  EXPECT_EQ(shell_quote("run.mcap:/tf:odom.base_link"), "run.mcap:/tf:odom.base_link");
  EXPECT_EQ(shell_quote(""), "''");
}

class PublicData : public WithFiles {
 protected:
  void SetUp() override {
    WithFiles::SetUp();
    if (!std::filesystem::exists(FASTCAL_DATA_DIR "/bags")) GTEST_SKIP() << "no recordings in " FASTCAL_DATA_DIR;
  }
};

TEST_F(PublicData, EveryPoseFileIsReadWithEachOfItsStamps) {
  std::size_t files = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(FASTCAL_DATA_DIR)) {
    const std::filesystem::path& path = entry.path();
    const bool is_table = path.extension() == ".txt" || path.extension() == ".csv";
    if (!is_table || path.stem() == "times" || path.string().find("LICENSE") != std::string::npos) continue;
    const std::filesystem::path folder = path.parent_path().filename();
    if (folder == "imu" || folder == "positions") continue;  // These hold rates, forces and positions, not poses.
    const bool unstamped = folder == "kitti-00";
    std::size_t stamps = 0;
    std::string previous;
    std::ifstream file(path);
    for (std::string line; std::getline(file >> std::ws, line);) {
      const std::string stamp = line.substr(0, line.find_first_of(" ,"));
      stamps += unstamped || (stamp.find_first_of("0123456789") == 0 && stamp != previous) ? 1 : 0;
      previous = stamp;
    }
    OpenInputs opened = open_inputs({{"", path, "", unstamped ? FASTCAL_DATA_DIR "/kitti-00/times.txt" : ""}});
    const Reading reading = drain(opened);
    EXPECT_EQ(reading.poses.size(), stamps) << path;
    EXPECT_LT(reading.poses.back().stamp_ns - reading.poses.front().stamp_ns, 600e9) << path;
    EXPECT_GE(reading.poses.back().stamp_ns - reading.poses.front().stamp_ns, stamps > 1 ? 9e9 : 0.0) << path;
    for (const std::string& warning : reading.report.warnings()) EXPECT_TRUE(mentions(warning, {"repeated"}));
    ++files;
  }
  EXPECT_GE(files, 150U);
}

TEST_F(PublicData, ABagIsReadOnceForAllItsTopics) {
  const std::string bag = FASTCAL_DATA_DIR "/bags/nav2_turtlebot.mcap";
  int restarts = 0;
  double progress = 0.0;
  OpenInputs opened = open_inputs(
      {parse_input(bag + ":/odom"), parse_input(bag + ":/amcl_pose"), parse_input(bag + ":/tf:odom.base_link")}, {},
      {[&](const char* /*stage*/, double share) {
        restarts += share < progress ? 1 : 0;
        progress = share;
      }});
  EXPECT_GT(progress, 0.5);
  EXPECT_EQ(restarts, 0);
  EXPECT_EQ(names(opened), "base_link amcl_pose base_link_2 ");
  const Reading chain = drain(opened, 2);
  EXPECT_EQ(chain.poses.size(), 2639U);
  EXPECT_TRUE(same(chain.poses, drain(opened, 0).poses, 1e-6));
  EXPECT_TRUE(mentions(chain.warnings, {"same child frame"}));
  EXPECT_TRUE(mentions(error_of([&] { open({bag + ":/tf:odom"}); }), {"PARENT.CHILD"}));
}

TEST_F(PublicData, ABagWithoutATopicListsThemWithACommandToCopy) {
  const std::string bag = folder_ + "/my run.mcap";
  std::filesystem::create_symlink(FASTCAL_DATA_DIR "/bags/nav2_turtlebot.mcap", bag);
  EXPECT_TRUE(mentions(error_of([&] { open({bag}); }),
                       {":/tf:map.odom'", "fastcal calibrate '" + bag + ":/odom' '" + bag + ":/amcl_pose'"}));
  EXPECT_TRUE(mentions(error_of([] { open({FASTCAL_DATA_DIR "/bags/rosbag2/mcap/talker"}); }), {"no pose topic"}));
}

}  // namespace
}  // namespace fastcal::io

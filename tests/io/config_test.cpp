#include "read/config.hpp"

#include "fastcal/calibrator.hpp"
#include "io/support.hpp"
#include "model/option_table.hpp"
#include "read/text/typed_values.hpp"

namespace fastcal::io {
namespace {

class Config : public WithFiles {
 protected:
  RigConfig load(const std::string& text, const std::optional<std::string>& preset = std::nullopt) {
    return read_config(write("rig.yaml", text), preset);
  }
  std::string error(const std::string& text) {
    return error_of([&] { load(text); });
  }
};

TEST_F(Config, DescribesAWholeRig) {
  const RigConfig rig = load(R"(
online: true
reference: {name: lidar, input: /data/lidar.txt, invert: yes}
sensors:
  - name: 007
    input: run.mcap:/odom
    guess: [0.5, -0.25, 1.0, 0.1, -0.2, 0.3]
    time_offset: -0.01
    scale: auto
    memory_s: 60
  - {name: wheels, columns: [x, y, "yaw[deg]"], times: t.txt, guess: 1 2 3 0 0 0 1, scale: 1e-3}
)");
  EXPECT_TRUE(rig.online);
  EXPECT_EQ(rig.options.reference, "lidar");
  EXPECT_EQ(rig.reference.value().input.location, "/data/lidar.txt");
  EXPECT_TRUE(rig.reference.value().input.invert);
  ASSERT_EQ(rig.sensors.size(), 2U);
  const auto& [camera, camera_options, intrinsics] = rig.sensors[0];
  EXPECT_EQ(camera.name, "007");
  EXPECT_EQ(camera.location, folder_ + "/run.mcap:/odom");
  EXPECT_NEAR(camera_options.guess.value().rotation.z(), 0.153439302, 1e-9);
  EXPECT_EQ(camera_options.time_offset, -0.01);
  EXPECT_EQ(camera_options.scale, std::nullopt);
  EXPECT_EQ(camera_options.memory_s, 60.0);
  const auto& [wheels, wheel_options, other_intrinsics] = rig.sensors[1];
  EXPECT_EQ(wheels.location, "");
  EXPECT_EQ(wheels.columns, "x y yaw[deg]");
  EXPECT_EQ(wheels.times, folder_ + "/t.txt");
  EXPECT_EQ(wheel_options.guess.value().translation.z(), 3.0);
  EXPECT_EQ(wheel_options.scale, 1e-3);
  EXPECT_EQ(load("\xEF\xBB\xBF---\r\nreference: imu\r\n").options.reference, "imu");
}

TEST_F(Config, SetsEveryTuningValue) {
  for_each_option([&](const std::string& name, auto member) {
    using Value = std::decay_t<decltype(Options().*member)>;
    const auto expect = [&](const char* text, Value value) {
      EXPECT_TRUE(Options().*member != value) << name;
      EXPECT_TRUE(load(name + ": " + text).options.*member == value) << name;
    };
    if constexpr (std::is_same_v<Value, double>) expect("0.375", 0.375);
    if constexpr (std::is_same_v<Value, int>) expect("7", 7);
    if constexpr (std::is_same_v<Value, bool>) expect("false", false);
    if constexpr (std::is_same_v<Value, Admission>) expect("greedy", Admission::greedy);
  });
}

TEST_F(Config, AppliesThePresetFirstAndLetsTheCallerReplaceIt) {
  const RigConfig paper = load("robust: true\npreset: paper");
  EXPECT_TRUE(paper.paper_preset && paper.options.robust && !paper.options.witness);
  const RigConfig plain = load("queue_size: 5\npreset: paper", "default");
  EXPECT_TRUE(!plain.paper_preset && plain.options.witness && plain.options.queue_size == 5);
  EXPECT_FALSE(load("online: false", "paper").options.witness);
}

TEST_F(Config, NamesTheLineAndSuggestsTheRightKey) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases = {
      {"online: true\nwindow_szie: 5", {"rig.yaml:2:", "'window_szie'", "did you mean 'window_size'?"}},
      {"sensors:\n  - name: a\n    Time-Offset: 0", {":3:", "did you mean 'time_offset'?"}},
      {"sensors:\n  - {name: a, memory: 5}", {":2:", "did you mean 'memory_s'?"}},
      {"colour: red", {":1:", "expected one of preset, online"}},
      {"online: true\n\nonline: false", {":3:", "given twice, first on line 1"}},
      {"reference: {name: a, guess: 0 0 0 0 0 0}", {":1:", "'guess' is unknown"}},
      {"\nwindow_size: 1", {":2:", "between 2 and 100"}},
      {"window_size: 2.5", {":1:", "whole number"}},
      {"max_delay_s: .nan", {"max_delay_s", "expected a number"}},
      {"online: maybe", {"'maybe'", "true or false"}},
      {"online:", {"found nothing"}},
      {"preset: papre", {"did you mean 'paper'?"}},
      {"sensors:\n  - name: a\n    scale: -1", {":3:", "scale is -1"}},
      {"sensors:\n  - name: a\n    guess: [1, 2]", {":3:", "found 2 numbers"}},
      {"sensors:\n  - name: a\n    columns: t x why", {":3:", "'why'"}},
      {"sensors:\n  - input: a.txt", {":2:", "needs a name"}},
      {"sensors:\n  a: {}", {":1:", "expected a list"}},
      {"reference: a\nsensors:\n  - name: a", {":3:", "two sensors are named 'a'"}},
      {"reference: cam\xE9ra", {":1:", "UTF-8"}},
      {"reference:\n\tname: a\n\tinput: b", {"not valid YAML", "tabs"}},
      {"```yaml\nonline: true\n```\n", {"not valid YAML", "Markdown fence"}},
      {"online: true\n---\nonline: false", {":3:", "second document"}},
      {"# nothing\n", {"empty"}},
  };
  for (const auto& [text, parts] : cases) EXPECT_TRUE(mentions(error(text), parts)) << text;
}

TEST_F(Config, IsBounded) {
  std::string bomb = "sensors:\n  - name: a\n    guess:\n    - &n0 [1, 1]\n";
  for (int i = 1; i < 60; ++i) {
    bomb += replaced(replaced("    - &nI [*nJ, *nJ]\n", "I", std::to_string(i)), "J", std::to_string(i - 1));
  }
  EXPECT_TRUE(mentions(error(bomb), {":3:", "found a list"}));
  EXPECT_TRUE(mentions(error("sensors: &loop [*loop]"), {"expected 'key: value'"}));
  EXPECT_TRUE(mentions(error("sensors: " + std::string(20000, '[')), {"not valid YAML"}));
  EXPECT_TRUE(mentions(error("online: true" + std::string(300'000, '\n')), {"at most 262144 bytes"}));
  std::string crowd = "sensors:\n";
  for (std::size_t i = 1; i < kMaxSensors; ++i) crowd += "  - name: s" + std::to_string(i) + "\n";
  EXPECT_EQ(load(crowd).sensors.size(), kMaxSensors - 1);
  EXPECT_TRUE(mentions(error(crowd + "  - name: last"), {"at most 64"}));
}

TEST(ParsePose, TakesAQuaternionOrUrdfAngles) {
  for (const char* text : {"0.5 -0.25 1.0 0.1 -0.2 0.3", " [0.5, -0.25, 1, 0.1, -0.2, +0.3] ",
                           "0.5,-0.25,1,0.064071348,-0.091157549,0.153439302,0.981856173"}) {
    const Pose pose = parse_pose(text);
    EXPECT_LT((pose.inverse().translation - Eigen::Vector3d(-0.594408643, 0.294828139, -0.933945787)).norm(), 2e-9)
        << text;
  }
  EXPECT_TRUE(mentions(error_of([] { parse_pose("1 2 3"); }), {"found 3", "x y z roll pitch yaw"}));
  EXPECT_TRUE(mentions(error_of([] { parse_pose("0 0 0 0 0 90"); }), {"radians"}));
  EXPECT_TRUE(mentions(error_of([] { parse_pose("0 0 0 0 0 0 0"); }), {"length 0"}));
  EXPECT_TRUE(mentions(error_of([] { parse_pose("0 0 nan 0 0 0"); }), {"'nan'"}));
}

}  // namespace
}  // namespace fastcal::io

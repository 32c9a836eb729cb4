#include <algorithm>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>

#include "bag/builders.hpp"
#include "read/bag/container.hpp"
#include "read/bag/folder.hpp"

namespace fastcal::bag_test {
namespace {

namespace fs = std::filesystem;

class PublicBags : public testing::Test {
 protected:
  void SetUp() override {
    if (!fs::exists(bags_)) GTEST_SKIP() << "no public data in " << bags_;
  }

  fs::path bags_ = fs::path(FASTCAL_DATA_DIR) / "bags";
};

/// Topic, type, encoding, log time and data.
using Received = std::tuple<std::string, std::string, std::string, std::uint64_t, std::string>;

struct EveryMessage final : io::bag::MessageSink {
  std::optional<io::bag::Subscription> subscribe(const io::bag::Channel& channel) override {
    channels.push_back(channel);
    return channels.size() - 1;
  }
  void receive(io::bag::Subscription subscription, std::uint64_t log_time_ns, std::string_view message) override {
    const io::bag::Channel& channel = channels.at(subscription);
    messages.emplace_back(channel.topic, channel.type, channel.encoding, log_time_ns, message);
  }
  void pass_over(io::bag::Subscription /*subscription*/, std::uint64_t size) override { ADD_FAILURE() << size; }
  void read(const std::string& path) {
    EXPECT_EQ(io::bag::read_container(path, *this, [](double) {}).warnings, std::vector<std::string>()) << path;
  }

  std::vector<io::bag::Channel> channels;
  std::vector<Received> messages;
};

std::vector<Received> expected_messages(const fs::path& path) {
  std::map<std::string, std::string> schema_names;
  std::map<std::string, io::bag::Channel> channels;
  std::vector<Received> messages;
  const nlohmann::json expected = nlohmann::json::parse(std::ifstream(path));
  for (const nlohmann::json& record : expected.at("records")) {
    std::map<std::string, nlohmann::json> fields;
    for (const nlohmann::json& field : record.at("fields")) fields[field.at(0).get<std::string>()] = field.at(1);
    const auto text = [&](const char* name) { return fields.at(name).get<std::string>(); };
    if (record.at("type") == "Schema") {
      schema_names[text("id")] = text("name");
    } else if (record.at("type") == "Channel") {
      channels[text("id")] = {text("topic"), schema_names[text("schema_id")], text("message_encoding")};
    } else if (record.at("type") == "Message") {
      std::string data;
      for (const nlohmann::json& byte : fields.at("data"))
        data += static_cast<char>(std::stoi(byte.get<std::string>()));
      const io::bag::Channel& channel = channels.at(text("channel_id"));
      messages.emplace_back(channel.topic, channel.type, channel.encoding, std::stoull(text("log_time")), data);
    }
  }
  return messages;
}

TEST_F(PublicBags, McapConformanceFilesGiveTheExpectedMessages) {
  std::size_t files = 0;
  std::size_t messages = 0;
  for (const auto& entry : fs::recursive_directory_iterator(bags_ / "mcap-conformance")) {
    if (entry.path().extension() != ".mcap") continue;
    EveryMessage sink;
    sink.read(entry.path());
    EXPECT_EQ(sink.messages, expected_messages(fs::path(entry.path()).replace_extension(".json"))) << entry.path();
    ++files;
    messages += sink.messages.size();
  }
  EXPECT_EQ(files, 171);
  EXPECT_EQ(messages, 77 * (1 + 10));
}

TEST_F(PublicBags, Rosbag2FoldersGiveAsManyMessagesAsTheirMetadataCounts) {
  for (const char* storage : {"mcap", "sqlite3"}) {
    for (const auto& [name, count] : {std::pair("talker", 20U), std::pair("wbag", 6074U)}) {
      const fs::path folder = bags_ / "rosbag2" / storage / name;
      std::vector<std::string> warnings;
      EveryMessage sink;
      for (const std::string& file : io::bag::storage_files(folder, warnings)) sink.read(file);
      EXPECT_EQ(sink.messages.size(), count) << folder;
      EXPECT_TRUE(warnings.empty());
      EXPECT_TRUE(io::read_whole_bag(folder).streams.empty());
      EXPECT_TRUE(mentions(refusal(folder), "Usable topics: none"));
    }
  }
}

TEST_F(PublicBags, PosesAgreeWithTheRosbagsPackage) {
  struct Stream {
    std::string topic;
    std::string child;
    std::size_t count;
    Stamp last_stamp_ns;
    double fingerprint;  ///< The mean of x + 2y + 3z + 4qx + 5qy + 6qz + 7qw.
  };
  // As read by rosbags 0.11.9.
  const std::vector<Stream> tf_example{{"/tf", "base_footprint", 517, 1714741215784817334, 7.499962972}};
  const std::map<std::string, std::vector<Stream>> bags{
      {"ROS_example.bag",
       {{"/ORB-SLAM", "", 8362, 1502793310627640008, 46.189801088},
        {"/S-PTAM", "", 5439, 1502793310833494186, 35.967047776},
        {"/groundtruth", "", 12765, 1502793459302349567, 53.766754218}}},
      {"jackal_test2.bag", {{"/jackal_velocity_controller/odom", "base_link", 3060, 108764000000, 30.859443643}}},
      {"tf_example.bag", tf_example},
      {"tf_example", tf_example},
      {"nav2_turtlebot.mcap",
       {{"/amcl_pose", "", 135, 1023300000000, 34.399810628},
        {"/odom", "base_link", 2639, 1025496000000, 1.979430127},
        {"/tf", "left_wheel", 1862, 1025472000000, 4.805725273},
        {"/tf", "right_wheel", 1862, 1025472000000, 4.265386555},
        {"/tf", "odom", 921, 1026400000000, 29.652980797},
        {"/tf", "base_link", 2639, 1025496000000, 1.979430127}}}};
  for (const auto& [name, streams] : bags) {
    SCOPED_TRACE(name);
    io::BagContents contents = io::read_whole_bag(bags_ / name);
    EXPECT_TRUE(contents.warnings().empty());
    const auto has_no_poses = [](const io::BagStream& stream) { return stream.kind != SensorKind::pose; };
    contents.streams.erase(std::remove_if(contents.streams.begin(), contents.streams.end(), has_no_poses),
                           contents.streams.end());
    ASSERT_EQ(contents.streams.size(), streams.size());
    for (std::size_t i = 0; i < streams.size(); ++i) {
      const io::BagStream& stream = contents.streams[i];
      EXPECT_EQ(stream.selection.topic, streams[i].topic);
      EXPECT_EQ(stream.child_frame, streams[i].child);
      ASSERT_EQ(stream.samples.size(), streams[i].count);
      EXPECT_EQ(stream.samples.back().stamp_ns, streams[i].last_stamp_ns);
      double sum = 0.0;
      for (const StampedPose& pose : poses_of(stream)) {
        const auto& [t, q] = pose.T_world_sensor;
        sum += t.x() + 2 * t.y() + 3 * t.z() + 4 * q.x() + 5 * q.y() + 6 * q.z() + 7 * q.w();
      }
      EXPECT_NEAR(sum / static_cast<double>(streams[i].count), streams[i].fingerprint, 1e-8);
    }
  }
}

TEST_F(PublicBags, TheTfChainFromTheMapPassesThroughTheLocalisersPoses) {
  const io::BagContents contents =
      io::read_bag(bags_ / "nav2_turtlebot.mcap", {{"/tf", "map", "base_link"}, {"/amcl_pose", "", ""}});
  const std::vector<StampedPose> chain = poses_of(contents.streams.at(0));
  std::vector<double> distances_m;
  for (const StampedPose& pose : poses_of(contents.streams.at(1))) {
    const auto later =
        std::find_if(chain.begin(), chain.end(), [&](const auto& p) { return p.stamp_ns >= pose.stamp_ns; });
    if (later == chain.end()) continue;
    distances_m.push_back((later->T_world_sensor.translation - pose.T_world_sensor.translation).norm());
  }
  ASSERT_GT(distances_m.size(), 100);
  std::sort(distances_m.begin(), distances_m.end());
  // The localiser dates its corrections ahead, so the two differ by its last few. A wrong chain is metres away.
  EXPECT_LT(distances_m[distances_m.size() / 2], 0.2);
}

}  // namespace
}  // namespace fastcal::bag_test

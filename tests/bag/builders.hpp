#pragma once

// Bags built byte by byte, so that tests can write what no recorder would.

#include <gtest/gtest.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "read/bag/bag.hpp"

namespace fastcal::bag_test {

inline constexpr Stamp kSecond = 1'000'000'000;
inline constexpr const char* kPoseType = "geometry_msgs/msg/PoseStamped";
inline constexpr const char* kTfType = "tf2_msgs/msg/TFMessage";

std::string little_endian(std::uint64_t value, std::size_t bytes);
/// After a 32-bit length.
std::string counted(const std::string& bytes);
/// `method` is zstd, lz4, bz2 or empty.
std::string compress(const std::string& bytes, const std::string& method);

struct Stamped {
  Stamp stamp_ns = 0;
  std::string parent;
  std::string child;
  Pose T_parent_child{};
};

/// The second byte of a CDR header, or `kRos1`.
using Encoding = int;
inline constexpr Encoding kRos1 = -1;
inline constexpr Encoding kCdr = 1;

/// `type` is the last part of the name, such as Odometry.
std::string encode(const std::string& type, const std::vector<Stamped>& poses, Encoding encoding = kCdr);
/// A PoseStamped at `k` seconds and x = k.
std::string numbered_pose(int k, Encoding encoding = kCdr);
std::vector<StampedPose> poses_of(const io::BagStream& stream);
/// The numbers of such poses, each checked to be whole.
std::vector<int> numbers_of(const io::BagStream& stream);
/// `first`, up to but not including `last`.
std::vector<int> range(int first, int last);

struct Message {
  std::uint16_t channel;
  std::string data;
  Stamp log_time_ns = 0;
};
using Chunk = std::vector<Message>;

/// Channels are numbered from 1.
struct Topic {
  std::string name;
  std::string type;
  std::string encoding = "cdr";
};

struct McapOptions {
  std::string compression{};
  bool chunked = true;
  bool summary = true;
  bool crc = true;
  std::string trailing_fields{};
};

std::string mcap_record(int opcode, const std::string& content);
std::string mcap_file(const std::vector<Topic>& topics, const std::vector<Chunk>& chunks,
                      const McapOptions& options = {});

/// A record of `name=value` fields, and its data.
std::string ros1_record(const std::vector<std::string>& fields, const std::string& data);
/// An `active` bag is as a recorder has it while running: no index, and no sizes on the last chunk.
std::string ros1_file(const std::vector<Topic>& topics, const std::vector<Chunk>& chunks,
                      const std::string& compression = "", bool active = false);

/// The SQL that makes a rosbag2 database.
std::string db3_script(const std::vector<Topic>& topics, const Chunk& messages);

testing::AssertionResult mentions(const std::string& text, const std::string& part);
/// There is exactly one warning, and it holds `part`.
testing::AssertionResult warns(const io::BagContents& contents, const std::string& part);
/// The message of the Error that reading throws; empty if there is none.
std::string refusal(const std::string& path, const std::vector<io::BagSelection>& selections = {{"/pose", "", ""}});

/// Gives each test an empty folder.
class BagTest : public testing::Test {
 protected:
  void SetUp() override;
  void TearDown() override;

  /// These return the path.
  [[nodiscard]] std::string write(const std::string& bytes, const std::string& name = "bag") const;
  [[nodiscard]] std::string write_database(const std::string& script, const std::string& name = "bag.db3") const;
  static std::string contents_of(const std::string& path);

  std::filesystem::path folder_;
};

}  // namespace fastcal::bag_test

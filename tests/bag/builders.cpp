#include "bag/builders.hpp"

#include <bzlib.h>
#include <isa-l/crc.h>
#include <lz4frame.h>
#include <sqlite3.h>
#include <zstd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <functional>
#include <numeric>
#include <set>
#include <sstream>

#include "fastcal/error.hpp"

namespace fastcal::bag_test {
namespace {

std::string crc_of(const std::string& bytes, bool wanted) {
  const auto* first = reinterpret_cast<const unsigned char*>(bytes.data());
  return little_endian(wanted ? crc32_gzip_refl(0, first, bytes.size()) : 0, 4);
}

std::set<std::uint16_t> channels_in(const Chunk& chunk) {
  std::set<std::uint16_t> channels;
  for (const Message& message : chunk) channels.insert(message.channel);
  return channels;
}

struct Encoder {
  [[nodiscard]] bool xcdr2() const { return encoding >= 6; }
  [[nodiscard]] bool appendable() const { return encoding / 2 == 0x08 / 2 || encoding / 2 == 0x14 / 2; }

  [[nodiscard]] std::string ordered(std::uint64_t value, std::size_t size) const {
    std::string result = little_endian(value, size);
    if (encoding % 2 == 0) std::reverse(result.begin(), result.end());
    return result;
  }

  void integer(std::uint64_t value, std::size_t size) {
    while (encoding != kRos1 && bytes.size() % (xcdr2() ? 4 : size) != 0) bytes += '\xaa';
    bytes += ordered(value, size);
  }

  void numbers(const std::vector<double>& values) {
    for (const double value : values) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof bits);
      integer(bits, 8);
    }
  }

  /// An empty CDR string is written with length 0, as some writers do.
  void text(const std::string& value) {
    const std::string stored = encoding == kRos1 || value.empty() ? value : value + '\0';
    integer(stored.size(), 4);
    bytes += stored;
  }

  void object(const std::function<void()>& members, bool is_sequence = false) {
    if (!(is_sequence ? xcdr2() : appendable())) return members();
    integer(0, 4);
    const std::size_t start = bytes.size();
    members();
    bytes.replace(start - 4, 4, ordered(bytes.size() - start, 4));
  }

  void pair(const std::vector<double>& first, const std::vector<double>& second, bool with_covariance) {
    const auto both = [&] {
      object([&] { numbers(first); });
      object([&] { numbers(second); });
    };
    if (!with_covariance) return object(both);
    object([&] {
      object(both);
      numbers(std::vector<double>(36, 9999.0));
    });
  }

  void stamped(const std::string& type, const Stamped& pose) {
    object([&] {
      object([&] {
        if (encoding == kRos1) integer(7, 4);
        const Stamp nanoseconds = (pose.stamp_ns % kSecond + kSecond) % kSecond;
        object([&] {
          integer((pose.stamp_ns - nanoseconds) / kSecond, 4);
          integer(nanoseconds, 4);
        });
        text(pose.parent);
      });
      if (type == "Odometry" || type == "TransformStamped") text(pose.child);
      const Eigen::Vector3d& t = pose.T_parent_child.translation;
      const Quaternion& q = pose.T_parent_child.rotation;
      pair({t.x(), t.y(), t.z()}, {q.x(), q.y(), q.z(), q.w()},
           type == "Odometry" || type == "PoseWithCovarianceStamped");
      if (type == "Odometry") pair({1, 2, 3}, {4, 5, 6}, true);
    });
  }

  Encoding encoding;
  std::string bytes{};
};

std::string counted_fields(const std::vector<std::string>& fields) {
  std::string bytes;
  for (const std::string& field : fields) bytes += counted(field);
  return bytes;
}

}  // namespace

std::string little_endian(std::uint64_t value, std::size_t bytes) {
  std::string result;
  for (std::size_t i = 0; i < bytes; ++i) result += static_cast<char>(value >> (8 * i));
  return result;
}

std::string counted(const std::string& bytes) { return little_endian(bytes.size(), 4) + bytes; }

std::string compress(const std::string& bytes, const std::string& method) {
  std::string out(2 * bytes.size() + 1000, '\0');
  if (method == "zstd") {
    out.resize(ZSTD_compress(out.data(), out.size(), bytes.data(), bytes.size(), 1));
  } else if (method == "lz4") {
    out.resize(LZ4F_compressFrame(out.data(), out.size(), bytes.data(), bytes.size(), nullptr));
  } else if (method == "bz2") {
    auto size = static_cast<unsigned>(out.size());
    BZ2_bzBuffToBuffCompress(out.data(), &size, std::string(bytes).data(), bytes.size(), 1, 0, 0);
    out.resize(size);
  } else {
    out = bytes;
  }
  return out;
}

std::string encode(const std::string& type, const std::vector<Stamped>& poses, Encoding encoding) {
  Encoder encoder{encoding};
  const auto sequence = [&] {
    encoder.integer(poses.size(), 4);
    for (const Stamped& pose : poses) encoder.stamped("TransformStamped", pose);
  };
  if (type == "TFMessage") {
    encoder.object([&] { encoder.object(sequence, true); });
  } else {
    encoder.stamped(type, poses.at(0));
  }
  return (encoding == kRos1 ? "" : little_endian(encoding << 8, 4)) + encoder.bytes;
}

std::string numbered_pose(int k, Encoding encoding) {
  return encode("PoseStamped", {{k * kSecond, "map", "", {{1.0 * k, 0.1, 0.2}, {0.5, 0.5, 0.5, 0.5}}}}, encoding);
}

std::vector<StampedPose> poses_of(const io::BagStream& stream) {
  std::vector<StampedPose> poses;
  poses.reserve(stream.samples.size());
  for (const Observation& sample : stream.samples) poses.push_back(sample.stamped_pose());
  return poses;
}

std::vector<int> numbers_of(const io::BagStream& stream) {
  std::vector<int> numbers;
  for (const StampedPose& pose : poses_of(stream)) {
    numbers.push_back(static_cast<int>(pose.stamp_ns / kSecond));
    EXPECT_EQ(pose.T_world_sensor.translation.x(), numbers.back());
    EXPECT_EQ(pose.T_world_sensor.rotation.w(), 0.5);  // The last number of the message.
  }
  return numbers;
}

std::vector<int> range(int first, int last) {
  std::vector<int> numbers(last - first);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

std::string mcap_record(int opcode, const std::string& content) {
  return little_endian(opcode, 1) + little_endian(content.size(), 8) + content;
}

std::string mcap_file(const std::vector<Topic>& topics, const std::vector<Chunk>& chunks, const McapOptions& options) {
  const std::string magic = "\x89MCAP0\r\n";
  const std::string times(16, '\0');
  const auto record = [&](int opcode, const std::string& content) {
    return mcap_record(opcode, content + options.trailing_fields);
  };
  std::string schemas;
  std::string channels;
  for (std::size_t i = 0; i < topics.size(); ++i) {
    const std::string id = little_endian(i + 1, 2);
    schemas += record(3, id + counted(topics[i].type) + counted("ros2msg") + counted(""));
    channels += record(4, id + id + counted(topics[i].name) + counted(topics[i].encoding) + counted(""));
  }
  std::string file = magic + record(1, counted("ros2") + counted("")) + mcap_record(0x80, "private");
  std::string summary = schemas + channels;
  std::string records = summary;  // They are declared in the first chunk.
  for (const Chunk& chunk : chunks) {
    for (const Message& message : chunk) {
      records += mcap_record(5, little_endian(message.channel, 6) + little_endian(message.log_time_ns, 8) +
                                    little_endian(0, 8) + message.data);
    }
    if (options.chunked) {
      std::string offsets;
      for (const std::uint16_t id : channels_in(chunk)) offsets += little_endian(id, 2) + little_endian(0, 8);
      summary += record(8, times + little_endian(file.size(), 8) + little_endian(0, 8) + counted(offsets));
      const std::string stored = compress(records, options.compression);
      const std::string header = times + little_endian(records.size(), 8) + crc_of(records, options.crc) +
                                 counted(options.compression) + little_endian(stored.size(), 8);
      records = record(6, header + stored);
    }
    file += records;
    records.clear();
  }
  file += mcap_record(0x0f, crc_of(file, options.crc));
  if (!options.summary) summary.clear();
  summary += "\x02" + little_endian(20, 8) + little_endian(options.summary ? file.size() : 0, 8) + little_endian(0, 8);
  return file + summary + crc_of(summary, options.crc) + magic;
}

std::string ros1_record(const std::vector<std::string>& fields, const std::string& data) {
  return counted(counted_fields(fields)) + counted(data);
}

std::string ros1_file(const std::vector<Topic>& topics, const std::vector<Chunk>& chunks,
                      const std::string& compression, bool active) {
  const auto start = [](std::uint64_t index_pos) {
    return "#ROSBAG V2.0\n" + ros1_record({"index_pos=" + little_endian(index_pos, 8), "op=\x03"}, "    ");
  };
  std::string index;
  for (std::size_t i = 0; i < topics.size(); ++i) {
    index += ros1_record({"op=\x07", "conn=" + little_endian(i + 1, 4), "topic=" + topics[i].name},
                         counted_fields({"topic=/before_remapping", "message_definition=" + std::string(1100, '='),
                                         "type=" + topics[i].type}));
  }
  std::string file = start(0);
  std::string records = index;
  for (const Chunk& chunk : chunks) {
    for (const Message& message : chunk) {
      const std::string time =
          little_endian(message.log_time_ns / kSecond, 4) + little_endian(message.log_time_ns % kSecond, 4);
      records += ros1_record({"conn=" + little_endian(message.channel, 4), "op=\x02", "time=" + time}, message.data);
    }
    std::string counts;
    for (const std::uint16_t id : channels_in(chunk)) counts += little_endian(id, 4) + little_endian(1, 4);
    index +=
        ros1_record({"op=\x06", "ver=" + little_endian(1, 4), "chunk_pos=" + little_endian(file.size(), 8)}, counts);
    const bool open = active && &chunk == &chunks.back();
    const std::string stored = compress(records, compression);
    file += ros1_record({"op=\x05", "compression=" + (compression.empty() ? "none" : compression),
                         "size=" + little_endian(open ? 0 : records.size(), 4)},
                        open ? "" : stored);
    file += open ? stored : ros1_record({"op=\x04"}, "index data");
    records.clear();
  }
  return active ? file : start(file.size()) + file.substr(start(0).size()) + index;
}

std::string db3_script(const std::vector<Topic>& topics, const Chunk& messages) {
  std::string sql =
      "BEGIN; CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);"
      "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);";
  for (const Topic& topic : topics) {
    sql += "INSERT INTO topics VALUES(NULL, '" + topic.name + "', '" + topic.type + "', '" + topic.encoding + "');";
  }
  for (const Message& message : messages) {
    sql += "INSERT INTO messages VALUES(NULL, " + std::to_string(message.channel) + ", " +
           std::to_string(message.log_time_ns) + ", x'";
    for (const unsigned char byte : message.data) sql += {"0123456789abcdef"[byte / 16], "0123456789abcdef"[byte % 16]};
    sql += "');";
  }
  return sql + "COMMIT;";
}

testing::AssertionResult mentions(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "'" << text << "' lacks '" << part << "'";
}

testing::AssertionResult warns(const io::BagContents& contents, const std::string& part) {
  if (contents.warnings().size() == 1) return mentions(contents.warnings()[0], part);
  return testing::AssertionFailure() << "the warnings are " << testing::PrintToString(contents.warnings());
}

std::string refusal(const std::string& path, const std::vector<io::BagSelection>& selections) {
  try {
    io::read_bag(path, selections);
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

void BagTest::SetUp() {
  std::string pattern = std::filesystem::temp_directory_path() / "fastcal-bag-test-XXXXXX";
  ASSERT_NE(mkdtemp(pattern.data()), nullptr);
  folder_ = pattern;
}

void BagTest::TearDown() { std::filesystem::remove_all(folder_); }

std::string BagTest::write(const std::string& bytes, const std::string& name) const {
  std::filesystem::remove(folder_ / name);  // Some file systems flush a file that is overwritten.
  std::ofstream(folder_ / name, std::ios::binary) << bytes;
  return folder_ / name;
}

std::string BagTest::write_database(const std::string& script, const std::string& name) const {
  sqlite3* database = nullptr;
  sqlite3_open((folder_ / name).c_str(), &database);
  sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);  // Leaves any log, as a crash does.
  EXPECT_EQ(sqlite3_exec(database, script.c_str(), nullptr, nullptr, nullptr), SQLITE_OK) << sqlite3_errmsg(database);
  sqlite3_close(database);
  return folder_ / name;
}

std::string BagTest::contents_of(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace fastcal::bag_test

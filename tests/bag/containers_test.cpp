#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#include <algorithm>
#include <map>

#include "bag/builders.hpp"
#include "read/bag/decompress.hpp"

namespace fastcal::bag_test {
namespace {

namespace fs = std::filesystem;

std::vector<Topic> topics() { return {{"/pose", kPoseType}, {"/image", "sensor_msgs/msg/Image"}}; }

Chunk poses(int first, int last, Encoding encoding = kCdr) {
  Chunk chunk;
  for (const int k : range(first, last)) chunk.push_back({1, numbered_pose(k, encoding), k * kSecond});
  return chunk;
}

/// Poses 1 to 6, around a chunk that holds only an image.
std::vector<Chunk> chunks(Encoding encoding = kCdr) {
  return {poses(1, 4, encoding), {{2, "the pixels"}}, poses(4, 7, encoding)};
}

io::BagContents read(const std::string& path) { return io::read_bag(path, {{"/pose", "", ""}}); }

std::string overwritten(std::string bytes, const std::string& marker, int offset, const std::string& replacement) {
  return bytes.replace(bytes.find(marker) + offset, replacement.size(), replacement);
}

class Containers : public BagTest {
 protected:
  /// Returns the format.
  static std::string expect_all_poses(const std::string& path, int last = 7) {
    EXPECT_TRUE(io::is_bag(path));
    const io::BagContents contents = read(path);
    EXPECT_EQ(numbers_of(contents.streams.at(0)), range(1, last)) << contents.format;
    EXPECT_EQ(contents.warnings(), std::vector<std::string>());
    return contents.format;
  }

  void expect_warning(const std::string& bytes, const std::vector<int>& numbers, const std::string& warning) {
    const io::BagContents contents = read(write(bytes));
    EXPECT_EQ(numbers_of(contents.streams.at(0)), numbers);
    EXPECT_TRUE(warns(contents, warning));
  }

  /// Cuts the file ever later. Each cut must give the first poses, never fewer than the cut before, and a warning if
  /// any are missing. Returns how many different counts were seen.
  std::size_t cut_everywhere(const std::string& bytes, int total, std::size_t step = 3) {
    std::vector<int> counts{0};
    for (std::size_t size = 0; size < bytes.size(); size += step) {
      SCOPED_TRACE(size);
      const std::string path = write(bytes.substr(0, size));
      if (counts.back() == 0 && !refusal(path).empty()) continue;
      const io::BagContents contents = read(path);
      const int count = static_cast<int>(contents.streams[0].samples.size());
      EXPECT_EQ(numbers_of(contents.streams[0]), range(1, count + 1));
      EXPECT_GE(count, counts.back());
      EXPECT_TRUE(count == total || warns(contents, "cut off"));
      if (count != counts.back()) counts.push_back(count);
    }
    return counts.size() - 1;
  }

  [[nodiscard]] std::map<std::string, std::string> snapshot() const {
    std::map<std::string, std::string> files;
    for (const auto& entry : fs::directory_iterator(folder_)) files[entry.path()] = contents_of(entry.path());
    return files;
  }
};

TEST_F(Containers, McapInEveryLayout) {
  for (const char* compression : {"", "zstd", "lz4"}) {
    for (const int flags : range(0, 16)) {
      SCOPED_TRACE(flags);
      const std::string bytes =
          mcap_file(topics(), chunks(),
                    {compression, (flags & 1) != 0, (flags & 2) != 0, (flags & 4) != 0, flags < 8 ? "" : "new"});
      expect_all_poses(write(bytes));
      EXPECT_TRUE(mentions(expect_all_poses(write(compress(bytes, "zstd"))), "zstd as a whole"));
    }
  }
  EXPECT_EQ(expect_all_poses(write(mcap_file({{"/pose", kPoseType, "ros1"}, {"/b", "b"}}, chunks(kRos1), {"lz4"}))),
            "MCAP, lz4 chunks");
}

TEST_F(Containers, Ros1InEveryCompressionClosedOrActive) {
  for (const char* compression : {"", "bz2", "lz4"}) {
    expect_all_poses(write(ros1_file(topics(), chunks(kRos1), compression)));
    expect_warning(ros1_file(topics(), chunks(kRos1), compression, true), range(1, 7), "still being recorded");
  }
}

TEST_F(Containers, ACrashMayLeaveZerosAtTheEnd) {
  const std::string active = ros1_file(topics(), chunks(kRos1), "", true);
  expect_warning(active.substr(0, active.size() - 5) + std::string(99, '\0'), range(1, 6), "cut off");
  const std::string loose = mcap_file(topics(), chunks(), {"", false});
  expect_warning(loose.substr(0, loose.find("the pixels")) + std::string(99, '\0'), range(1, 4), "opcode 0");
}

TEST_F(Containers, TheIndexSkipsChunksWithNothingWanted) {
  // The image's record is given an impossible length, which is noticed only if its chunk is opened.
  const auto spoiled = [](const std::string& bytes, int offset) {
    return overwritten(bytes, "the pixels", offset, "\x7f");
  };
  expect_all_poses(write(spoiled(mcap_file(topics(), chunks()), -23)));
  expect_warning(spoiled(mcap_file(topics(), chunks(), {"", true, false}), -23), range(1, 7), "damaged in 1 place");
  expect_all_poses(write(spoiled(ros1_file(topics(), chunks(kRos1)), -1)));
  expect_warning(compress(spoiled(ros1_file(topics(), chunks(kRos1)), -1), "zstd"), range(1, 7), "damaged in 1 place");
}

TEST_F(Containers, ChannelsMayBeDeclaredInASkippedChunk) {
  expect_all_poses(write(mcap_file(topics(), {{{2, "pixels"}}, poses(1, 7)})));
  expect_all_poses(write(ros1_file(topics(), {{{2, "pixels"}}, poses(1, 7, kRos1)})));
}

TEST_F(Containers, CutOffFilesGiveWhatIsWhole) {
  EXPECT_EQ(cut_everywhere(mcap_file(topics(), chunks()), 6), 6);
  EXPECT_EQ(cut_everywhere(mcap_file(topics(), chunks(), {"", false}), 6), 6);
  EXPECT_GE(cut_everywhere(mcap_file(topics(), chunks(), {"zstd"}), 6), 2);
  EXPECT_GE(cut_everywhere(mcap_file(topics(), chunks(), {"lz4"}), 6), 2);
  EXPECT_EQ(cut_everywhere(ros1_file(topics(), chunks(kRos1)), 6), 6);
  EXPECT_GE(cut_everywhere(ros1_file(topics(), chunks(kRos1), "bz2"), 6), 2);
  EXPECT_GE(cut_everywhere(contents_of(write_database(db3_script(topics(), poses(1, 201)))), 200, 37), 4);
}

TEST_F(Containers, ChecksumsCatchAFlippedBit) {
  const auto flipped = [](const McapOptions& options) {
    return overwritten(mcap_file(topics(), chunks(), options), numbered_pose(2), 30, "\x01");  // In y.
  };
  expect_warning(flipped({}), range(4, 7), "fails its CRC");
  expect_warning(flipped({"", false}), range(1, 7), "fails the CRC of its data section");
  expect_all_poses(write(flipped({"", true, true, false})));  // A CRC of 0 is unchecked.

  std::string bytes = mcap_file(topics(), chunks());
  bytes[bytes.rfind("/pose") + 1] = 'n';
  expect_warning(bytes, range(1, 7), "the summary fails its CRC");
}

TEST_F(Containers, TheIndexLeadsPastDamage) {
  // The length of the first chunk's record, which follows the private record.
  const std::string bytes = overwritten(mcap_file(topics(), chunks()), "private", 8, little_endian(~0ULL, 8));
  expect_warning(bytes, range(4, 7), "runs into the next chunk");
  expect_warning(mcap_file(topics(), {poses(1, 7), {{9, "stray"}}}), range(1, 7), "no declared topic");
}

TEST_F(Containers, FileOrderIsNotTimeOrderButLogsAreNeverInterleaved) {
  expect_all_poses(write(mcap_file(topics(), {poses(41, 61), poses(1, 21), poses(21, 41)})), 61);
  expect_all_poses(write(mcap_file(topics(), {poses(5, 7), poses(1, 2), poses(3, 5), poses(2, 3)})));
  std::vector<int> joined = range(1, 31);
  for (const int k : range(5, 41)) joined.push_back(k);
  EXPECT_EQ(numbers_of(read(write(mcap_file(topics(), {poses(1, 31), poses(5, 41)}))).streams[0]), joined);
}

TEST_F(Containers, AMessageTooLargeCostsOnlyItself) {
  const std::string huge(io::bag::kMessageBytes.most + 1, '\0');
  for (const std::string& message : {huge, compress(huge, "zstd")}) {
    const io::BagContents contents =
        read(write(mcap_file(topics(), {poses(1, 4), {{1, message}}, poses(4, 7)}, {"zstd"})));
    EXPECT_EQ(numbers_of(contents.streams[0]), range(1, 7));
    EXPECT_TRUE(warns(contents, "could not be decoded: 1"));
  }
  const std::string blob = "INSERT INTO messages VALUES(NULL, 1, 0, zeroblob(" + std::to_string(huge.size()) + "))";
  EXPECT_TRUE(warns(read(write_database(db3_script(topics(), poses(1, 7)) + blob)), "too large to load"));
}

TEST_F(Containers, LimitsRefuseByName) {
  EXPECT_TRUE(mentions(refusal(write(mcap_file({{std::string(1025, 'a'), kPoseType}}, {{}}))), "bytes in a name"));

  const std::string terabyte = little_endian(1ULL << 40, 8);
  EXPECT_TRUE(mentions(refusal(write(overwritten(mcap_file(topics(), chunks(), {"zstd"}), "private", 32, terabyte))),
                       "1099511627776 bytes in a decompressed chunk, where the limit is 2147483648"));
  const std::string bomb = compress(std::string(4000, '\0'), "zstd");
  io::bag::Memory memory(bomb);
  EXPECT_THROW(io::bag::decompress(memory, "zstd", {1000, "bytes"})->skip(2000), Error);
}

TEST_F(Containers, WhatIsNotSupportedIsNamed) {
  EXPECT_TRUE(mentions(refusal(write(mcap_file(topics(), chunks(), {"brotli"}))), "compression 'brotli'"));
  EXPECT_TRUE(mentions(refusal(write("\x89MCAP1\r\n")), "MCAP version 1"));
  EXPECT_TRUE(mentions(refusal(write("#ROSRECORD V1.2\n")), "format 2.0"));
  EXPECT_TRUE(mentions(refusal(write("#ROSBAG V2.0\n" + ros1_record({"op=\x03", "encryptor=Aes"}, ""))), "encrypted"));
  EXPECT_TRUE(mentions(refusal(write_database("CREATE TABLE t(a)", "other.db3")), "not a rosbag2 database"));
  EXPECT_TRUE(mentions(refusal(write("")), "is empty"));
  EXPECT_TRUE(mentions(refusal(folder_ / "absent"), "absent: cannot be read: No such file"));
}

TEST_F(Containers, AZstdFrameLeftOpenAfterWholeBuffersIsNoDamage) {
  const auto read_open_frame = [](std::size_t size) {
    const std::string bytes(size, 'x');
    std::string frame(ZSTD_compressBound(size), '\0');
    ZSTD_inBuffer from{bytes.data(), size, 0};
    ZSTD_outBuffer to{frame.data(), frame.size(), 0};
    ZSTD_CCtx* context = ZSTD_createCCtx();
    EXPECT_EQ(ZSTD_compressStream2(context, &to, &from, ZSTD_e_flush), 0);
    ZSTD_freeCCtx(context);
    frame.resize(to.pos);
    io::bag::Memory memory(frame);
    const io::bag::Limit limit{2 * size, "bytes"};
    return io::bag::decompress(memory, "zstd", limit)->rest(limit).size();
  };
  constexpr std::size_t kTwoBuffers = std::size_t{2} * 128 * 1024;
  EXPECT_EQ(read_open_frame(kTwoBuffers), kTwoBuffers);
  EXPECT_ANY_THROW(read_open_frame(kTwoBuffers - 1));
}

TEST_F(Containers, ProtobufPosesAreRefusedByName) {
  const std::string path = write(mcap_file({{"/pose", "foxglove.PoseInFrame", "protobuf"}}, {poses(1, 7)}));
  EXPECT_TRUE(mentions(refusal(path), "in the encoding 'protobuf'"));
}

TEST_F(Containers, OnlyBagsAreBagsAndAPipeIsLeftAlone) {
  EXPECT_FALSE(io::is_bag(folder_));
  EXPECT_FALSE(io::is_bag(folder_ / "absent.bag"));
  EXPECT_FALSE(io::is_bag(write("# t x y z qx qy qz qw\n", "text.bag")));
  EXPECT_FALSE(io::is_bag(write(compress("0 1 2 3 0 0 0 1\n", "zstd"))));

  const std::string pipe = folder_ / "pipe";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  const int descriptor = open(pipe.c_str(), O_RDWR | O_NONBLOCK);
  std::string bytes = "#ROSBAG V2.0\n";
  ASSERT_EQ(::write(descriptor, bytes.data(), bytes.size()), bytes.size());
  EXPECT_FALSE(io::is_bag(pipe));
  EXPECT_TRUE(mentions(refusal(pipe), "not a regular file"));
  EXPECT_EQ(::read(descriptor, bytes.data(), bytes.size()), bytes.size());
  close(descriptor);
}

TEST_F(Containers, SqliteIsReadWithoutWritingBesideIt) {
  const std::string script = db3_script(topics(), poses(1, 7));
  const std::string crashed = write_database("PRAGMA journal_mode = WAL;" + script, "crashed?a=%41#.db3");
  const std::string closed = write_database("PRAGMA journal_mode = WAL;" + script + "PRAGMA wal_checkpoint;");
  for (const std::string& file : {crashed + "-shm", closed + "-shm", closed + "-wal"}) ASSERT_TRUE(fs::remove(file));
  const std::string compressed = write(compress(contents_of(closed), "zstd"), "compressed.db3.zstd");
  const auto before = snapshot();
  setenv("TMPDIR", folder_.c_str(), 1);  // So that a temporary file left behind would show too.
  for (const std::string& path : {crashed, closed, compressed}) expect_all_poses(path);
  setenv("TMPDIR", (folder_ / "absent").c_str(), 1);
  EXPECT_TRUE(mentions(refusal(compressed), "Set TMPDIR"));
  unsetenv("TMPDIR");
  EXPECT_TRUE(snapshot() == before);
}

TEST_F(Containers, SqliteLoadsNoImageAndRunsNoView) {
  // SQLite would refuse to load a value of this size.
  const std::string image = "INSERT INTO messages VALUES(0, 2, 0, zeroblob(20000000));";
  expect_all_poses(write_database(db3_script(topics(), poses(1, 7)) + image));
  const std::string endless =
      "DROP TABLE topics; CREATE VIEW topics(id, name, type, serialization_format) AS "
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i, i, i, i FROM n WHERE i < 0";
  EXPECT_TRUE(mentions(refusal(write_database(endless)), "not a rosbag2 database"));
}

TEST_F(Containers, SplitFoldersWithAndWithoutMetadata) {
  std::string metadata = "rosbag2_bagfile_information:\n  relative_file_paths:\n";
  for (const int part : range(0, 12)) {
    // Channel ids differ between files, and the log times say nothing of the order.
    const std::string name = "run_" + std::to_string(part) + (part % 3 == 0 ? ".mcap.zstd" : ".mcap");
    const std::string pose = numbered_pose(part + 1);
    const std::string bytes = part % 2 == 0 ? mcap_file(topics(), {{{1, compress(pose, "zstd")}}})
                                            : mcap_file({topics()[1], topics()[0]}, {{{2, pose}}});
    ASSERT_TRUE(io::is_bag(write(compress(bytes, part % 3 == 0 ? "zstd" : ""), name)));
    metadata += "    - run/" + name + "\n";
  }
  for (const char* broken : {"", "{[", "rosbag2_bagfile_information: 3"}) {
    if (*broken != '\0') std::ignore = write(broken, "metadata.yaml");
    EXPECT_EQ(numbers_of(read(folder_).streams[0]), range(1, 13));
    EXPECT_TRUE(warns(read(folder_), "no usable metadata.yaml"));
  }
  expect_all_poses(write(metadata, "metadata.yaml"), 13);
  EXPECT_EQ(expect_all_poses(folder_, 13), "rosbag2 folder, 12 MCAP files, zstd as a whole, zstd messages");

  std::vector<double> shares;
  io::read_whole_bag(folder_, [&](double share) { shares.push_back(share); });
  EXPECT_TRUE(shares.size() > 12 && std::is_sorted(shares.begin(), shares.end()) && shares.back() == 1.0);

  const std::string stranger = write(mcap_file(topics(), chunks()), "other.mcap");
  EXPECT_TRUE(warns(read(folder_), "left unread: other.mcap"));
  fs::remove(stranger);
  const std::string last = write("", "run_11.mcap");
  EXPECT_TRUE(warns(read(folder_), "run_11.mcap: is empty"));
  fs::remove(last);
  EXPECT_TRUE(warns(read(folder_), "lists: run_11.mcap"));
  EXPECT_EQ(numbers_of(read(folder_).streams[0]), range(1, 12));
}

}  // namespace
}  // namespace fastcal::bag_test

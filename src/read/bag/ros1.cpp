// ROS 1 bags, format 2.0: https://wiki.ros.org/Bags/Format/2.0

#include <algorithm>

#include "read/bag/chunked_reader.hpp"

namespace fastcal::io::bag {
namespace {

constexpr std::string_view kRos1Magic = "#ROSBAG V2.0\n";

enum Op : std::uint8_t { kMessageData = 2, kBagHeader = 3, kChunkData = 5, kChunkInfo = 6, kConnection = 7 };

/// A length, then that many bytes of `name=value` fields in any order. Only the fields that we use are kept.
class Fields {
 public:
  explicit Fields(ByteSource& bytes) {
    Slice all(bytes, bytes.number<std::uint32_t>());
    while (all.remaining() > 0) {
      Slice field(all, all.number<std::uint32_t>());
      const std::string start = field.text(std::min<std::uint64_t>(field.remaining(), kLongestName + 1), kNameBytes);
      const std::size_t equals = start.find('=');
      const std::size_t index = equals == std::string::npos ? kNames.size() : index_of(start.substr(0, equals));
      if (index < kNames.size()) {
        values_[index] = start.substr(equals + 1) + field.text(field.remaining(), kNameBytes);
      }
      field.skip_rest();
    }
  }

  [[nodiscard]] const std::string& text(std::string_view name) const { return values_.at(index_of(name)); }

  template <typename Unsigned>
  [[nodiscard]] Unsigned number(std::string_view name) const {
    const std::string& value = text(name);
    if (value.size() != sizeof(Unsigned)) throw Damaged("a record has no valid '" + std::string(name) + "' field");
    return from_little_endian<Unsigned>(value.data());
  }

  [[nodiscard]] std::uint8_t op() const { return number<std::uint8_t>("op"); }

 private:
  static constexpr std::array<std::string_view, 11> kNames{
      "op", "conn", "time", "topic", "type", "size", "compression", "index_pos", "chunk_pos", "encryptor", "ver"};
  static constexpr std::size_t kLongestName = std::string_view("compression").size();

  static std::size_t index_of(std::string_view name) {
    return static_cast<std::size_t>(std::find(kNames.begin(), kNames.end(), name) - kNames.begin());
  }

  std::array<std::string, kNames.size()> values_;
};

class Ros1Reader final : public ChunkedReader {
 public:
  Ros1Reader(const Reading& reading, std::uint64_t index_start) : ChunkedReader(reading), index_start_(index_start) {}

 private:
  /// The index holds every connection, then for each chunk the connections that occur in it.
  void read_index(File& file) override {
    if (index_start_ == 0 || index_start_ > file.size()) return;
    file.seek(index_start_);
    while (file.position() < file.size()) {
      const Fields header(file);
      if (header.op() == kChunkInfo) {
        read_chunk_info(header, file);
      } else if (header.op() == kConnection) {
        read_content(header, file);
      } else {
        throw Damaged("a record is out of place");
      }
    }
  }

  [[nodiscard]] std::unique_ptr<ChunkedReader> reader_like(const Reading& reading) const override {
    return std::make_unique<Ros1Reader>(reading, index_start_);
  }

  void read_chunk_info(const Fields& header, File& file) {
    if (header.number<std::uint32_t>("ver") != 1) throw Damaged("its version is unknown");
    Slice counts(file, file.number<std::uint32_t>());
    std::vector<ChannelId> connections;
    while (counts.remaining() > 0) {
      connections.push_back(counts.number<std::uint32_t>());
      counts.skip(4);  // The number of messages.
    }
    index_chunk(header.number<std::uint64_t>("chunk_pos"), connections);
  }

  bool read_record(ByteSource& bytes) override {
    if (bytes.position() == index_start_) return false;
    const Fields header(bytes);
    if (header.op() == kChunkData) {
      read_chunk_record(header, bytes);
    } else {
      read_content(header, bytes, true);
    }
    return true;
  }

  void read_chunk_record(const Fields& header, ByteSource& bytes) {
    ChunkHeader chunk;
    if (header.text("compression") != "none") chunk.compression = header.text("compression");
    Slice stored(bytes, bytes.number<std::uint32_t>());
    check_record_size(stored.remaining());
    // The recorder writes a length of zero, and comes back to fill it in when it closes the chunk.
    const bool open = stored.remaining() == 0 && index_start_ == 0;
    if (!open) chunk.size = header.number<std::uint32_t>("size");
    read_chunk(open ? bytes : stored, chunk);
    stored.skip_rest();
  }

  void read_record_in_chunk(ByteSource& records) override { read_content(Fields(records), records); }

  void read_content(const Fields& header, ByteSource& bytes, bool between_chunks = false) {
    const std::uint8_t op = header.op();
    if (op == kConnection) {
      // The header has the topic as recorded; the publisher's own fields may have it before remapping.
      add_channel(header.number<std::uint32_t>("conn"), {header.text("topic"), Fields(bytes).text("type"), "ros1"});
      return;
    }
    Slice data(bytes, bytes.number<std::uint32_t>());
    if (between_chunks) check_record_size(data.remaining());
    if (op == kMessageData) {
      const auto time = header.number<std::uint64_t>("time");  // Seconds, then nanoseconds.
      read_message(header.number<std::uint32_t>("conn"), (time & UINT32_MAX) * 1'000'000'000 + (time >> 32), data);
    }
    data.skip_rest();
  }

  std::uint64_t index_start_;  ///< Zero until the recorder closes the bag.
};

}  // namespace

void read_ros1(const Reading& reading) {
  ByteSource& bytes = reading.bytes;
  if (bytes.text(kRos1Magic.size(), kNameBytes) != kRos1Magic) {
    throw Error("only ROS 1 bags of format 2.0 are supported; `rosbag fix` converts older ones");
  }
  const Fields header(bytes);
  if (header.op() != kBagHeader) throw Damaged("does not start with a bag header");
  if (const std::string& encryptor = header.text("encryptor"); !encryptor.empty()) {
    throw Error("is encrypted with " + printable(encryptor) + "; run `rosbag decrypt` on it first");
  }
  bytes.skip(bytes.number<std::uint32_t>());  // Padding.
  Ros1Reader(reading, header.number<std::uint64_t>("index_pos")).read();
}

}  // namespace fastcal::io::bag

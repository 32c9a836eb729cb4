// MCAP, major version 0: https://mcap.dev/spec

#include "read/bag/chunked_reader.hpp"

namespace fastcal::io::bag {
namespace {

constexpr std::string_view kMagic = "\x89MCAP0\r\n";
constexpr std::size_t kVersionByte = 5;
/// Opcode, length, summary_start and summary_offset_start: the part of the footer that the summary's CRC covers.
constexpr std::uint64_t kFooterBytesBeforeCrc = 1 + 8 + 8 + 8;
constexpr std::uint64_t kTailBytes = kFooterBytesBeforeCrc + 4 + kMagic.size();

enum Opcode : std::uint8_t {
  kInvalid = 0x00,
  kFooter = 0x02,
  kSchema = 0x03,
  kChannel = 0x04,
  kMessage = 0x05,
  kChunk = 0x06,
  kChunkIndex = 0x08,
  kDataEnd = 0x0f,
};

std::uint8_t read_opcode(ByteSource& bytes) {
  const auto opcode = bytes.number<std::uint8_t>();
  if (opcode == kInvalid) throw Damaged("a record has opcode 0");
  return opcode;
}

std::string read_name(ByteSource& bytes) { return bytes.text(bytes.number<std::uint32_t>(), kNameBytes); }

/// Whether the bytes from `start` to `end` have this CRC, or it is 0 for unchecked.
bool crc_holds(File& file, std::uint64_t start, std::uint64_t end, std::uint32_t crc) {
  if (crc == 0) return true;
  file.seek(start);
  Checksummed checksummed(file);
  checksummed.skip(end - start);
  return checksummed.crc() == crc;
}

/// Each record is read through a slice whose rest is skipped, which passes over unknown records and trailing fields.
class McapReader final : public ChunkedReader {
 public:
  using ChunkedReader::ChunkedReader;

 private:
  void read_index(File& file) override {
    if (file.size() < kMagic.size() + kTailBytes) return;
    const std::uint64_t footer_start = file.size() - kTailBytes;
    file.seek(footer_start);
    const auto opcode = file.number<std::uint8_t>();
    file.skip(8);  // The record's length.
    const auto summary_start = file.number<std::uint64_t>();
    file.skip(8);  // summary_offset_start
    const auto crc = file.number<std::uint32_t>();
    if (opcode != kFooter || file.text(kMagic.size(), kNameBytes) != kMagic || summary_start == 0) return;
    if (summary_start > footer_start) throw Damaged("the summary lies outside the file");
    if (!crc_holds(file, summary_start, footer_start + kFooterBytesBeforeCrc, crc)) {
      throw Damaged("the summary fails its CRC");
    }
    // Groups of records may come in any order, and each of these refers to the one before.
    for (const Opcode group : {kSchema, kChannel, kChunkIndex}) {
      file.seek(summary_start);
      Slice summary(file, footer_start - summary_start);
      while (summary.remaining() > 0) {
        const std::uint8_t found = read_opcode(summary);
        Slice record(summary, summary.number<std::uint64_t>());
        if (found == group && group == kChunkIndex) {
          read_chunk_index(record);
        } else if (found == group) {
          read_content(found, record);
        }
        record.skip_rest();
      }
    }
  }

  [[nodiscard]] std::unique_ptr<ChunkedReader> reader_like(const Reading& reading) const override {
    auto reader = std::make_unique<McapReader>(reading);
    reader->type_names_ = type_names_;
    return reader;
  }

  void read_chunk_index(Slice& record) {
    record.skip(8 + 8);  // The times of the first and last message.
    const auto offset = record.number<std::uint64_t>();
    record.skip(8);  // chunk_length
    Slice message_indexes(record, record.number<std::uint32_t>());
    std::vector<ChannelId> channels;
    while (message_indexes.remaining() > 0) {
      channels.push_back(message_indexes.number<std::uint16_t>());
      message_indexes.skip(8);
    }
    index_chunk(offset, channels);
  }

  bool read_record(ByteSource& bytes) override {
    const std::uint64_t start = bytes.position();
    const std::uint8_t opcode = read_opcode(bytes);
    Slice record(bytes, bytes.number<std::uint64_t>());
    check_record_size(record.remaining());
    if (opcode == kFooter) return false;
    if (opcode == kDataEnd) {
      check_data_section(start, record.number<std::uint32_t>());
      return false;
    }
    if (opcode == kChunk) {
      read_chunk_record(record);
    } else {
      read_content(opcode, record);
    }
    record.skip_rest();
    return true;
  }

  /// This CRC covers the images too, so it is worth a second look at the file only where no chunk's CRC has answered.
  void check_data_section(std::uint64_t end, std::uint32_t crc) const {
    if (!delivered_unchecked() || !reading().seekable() || crc_holds(reading().file, 0, end, crc)) return;
    reading().report.warnings.emplace_back("fails the CRC of its data section, so any pose in it may be corrupt");
  }

  void read_chunk_record(Slice& record) {
    record.skip(8 + 8);  // The times of the first and last message.
    ChunkHeader header;
    header.size = record.number<std::uint64_t>();
    header.crc = record.number<std::uint32_t>();
    header.compression = read_name(record);
    Slice stored(record, record.number<std::uint64_t>());
    read_chunk(stored, header);
  }

  void read_record_in_chunk(ByteSource& records) override {
    const std::uint8_t opcode = read_opcode(records);
    Slice record(records, records.number<std::uint64_t>());
    read_content(opcode, record);
    record.skip_rest();
  }

  void read_content(std::uint8_t opcode, Slice& record) {
    if (opcode != kSchema && opcode != kChannel && opcode != kMessage) return;
    const auto id = record.number<std::uint16_t>();
    if (opcode == kSchema) {
      if (id != 0 && type_names_.emplace(id, read_name(record)).second) note_news();
    } else if (opcode == kChannel) {
      const auto type_name = type_names_.find(record.number<std::uint16_t>());
      // A summary may repeat a channel without its schema. The data section then declares both.
      if (type_name == type_names_.end()) return note_news();
      Channel channel;
      channel.type = type_name->second;
      channel.topic = read_name(record);
      channel.encoding = read_name(record);
      add_channel(id, channel);
    } else {
      record.skip(4);  // sequence
      const auto log_time_ns = record.number<std::uint64_t>();
      record.skip(8);  // publish_time
      read_message(id, log_time_ns, record);
    }
  }

  std::map<std::uint16_t, std::string> type_names_{{0, ""}};  ///< By schema id, where 0 stands for no schema.
};

}  // namespace

void read_mcap(const Reading& reading) {
  const std::string magic = reading.bytes.text(kMagic.size(), kNameBytes);
  if (magic[kVersionByte] != kMagic[kVersionByte]) {
    throw Error("MCAP version " + printable(magic.substr(kVersionByte, 1)) + " is not supported; version 0 is");
  }
  if (magic != kMagic) throw Error("its line ends were changed, as by a transfer in text mode");
  McapReader(reading).read();
}

}  // namespace fastcal::io::bag

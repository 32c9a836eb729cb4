#include "sim/mcap_writer.hpp"

#include <utility>

namespace fastcal::sim {
namespace {

constexpr std::string_view kMcapMagic = "\x89MCAP0\r\n";
constexpr std::size_t kChunkBytes = std::size_t{1} << 20U;
constexpr std::uint32_t kNoChecksum = 0;

enum class Opcode : std::uint8_t {
  header = 0x01,
  footer = 0x02,
  schema = 0x03,
  channel = 0x04,
  message = 0x05,
  chunk = 0x06,
  message_index = 0x07,
  chunk_index = 0x08,
  statistics = 0x0b,
  data_end = 0x0f,
};

template <typename... Numbers>
std::string packed(Numbers... numbers) {
  std::string bytes;
  (append_bytes(bytes, numbers), ...);
  return bytes;
}

std::string counted(const std::string& bytes) { return packed(static_cast<std::uint32_t>(bytes.size())) + bytes; }

std::string record(Opcode opcode, const std::string& content) {
  return packed(opcode, std::uint64_t{content.size()}) + content;
}

}  // namespace

McapWriter::McapWriter(Sink sink) : sink_(std::move(sink)) {
  put(std::string(kMcapMagic) + record(Opcode::header, counted("ros2") + counted("fastcal")));
}

void McapWriter::put(const std::string& bytes) {
  sink_(bytes);
  position_ += bytes.size();
}

void McapWriter::write(const std::string& topic, Stamp log_time_ns, const RosMessage& message) {
  if (channels_.empty()) first_ns_ = log_time_ns;
  if (chunk_.empty()) first_of_chunk_ns_ = log_time_ns;
  last_ns_ = log_time_ns;

  Channel& channel = channels_[topic];
  if (channel.id == 0) {
    channel.id = static_cast<std::uint16_t>(channels_.size());
    const std::string schema = record(
        Opcode::schema, packed(channel.id) + counted(message.type) + counted("ros2msg") + counted(message.definition));
    const std::string declared =
        record(Opcode::channel, packed(channel.id, channel.id) + counted(topic) + counted("cdr") +
                                    counted(counted("offered_qos_profiles") + counted("")));
    chunk_ += schema + declared;
    schema_records_ += schema;
    channel_records_ += declared;
  }
  channel.index_of_chunk += packed(log_time_ns, std::uint64_t{chunk_.size()});
  const auto sequence = static_cast<std::uint32_t>(channel.messages++);
  chunk_ += record(Opcode::message, packed(channel.id, sequence, log_time_ns, log_time_ns) + message.cdr);
  if (chunk_.size() >= kChunkBytes) end_chunk();
}

void McapWriter::end_chunk() {
  const std::uint64_t start = position_;
  const std::uint64_t size = chunk_.size();
  const std::string times = packed(first_of_chunk_ns_, last_ns_);
  put(record(Opcode::chunk,
             times + packed(size, kNoChecksum) + counted("") + packed(size) + std::exchange(chunk_, {})));
  const std::uint64_t end = position_;
  std::string offsets;
  for (auto& [topic, channel] : channels_) {
    if (channel.index_of_chunk.empty()) continue;
    offsets += packed(channel.id, position_);
    put(record(Opcode::message_index, packed(channel.id) + counted(std::exchange(channel.index_of_chunk, {}))));
  }
  chunk_index_records_ += record(Opcode::chunk_index, times + packed(start, end - start) + counted(offsets) +
                                                          packed(position_ - end) + counted("") + packed(size, size));
  ++chunks_;
}

void McapWriter::finish() {
  if (!chunk_.empty()) end_chunk();
  put(record(Opcode::data_end, packed(kNoChecksum)));
  const std::uint64_t summary_start = position_;
  std::uint64_t messages = 0;
  std::string counts;
  for (const auto& [topic, channel] : channels_) {
    messages += channel.messages;
    counts += packed(channel.id, channel.messages);
  }
  const std::uint32_t none = 0;  // Of attachments and of metadata.
  const std::string totals =
      packed(messages, static_cast<std::uint16_t>(channels_.size()), static_cast<std::uint32_t>(channels_.size()), none,
             none, chunks_, first_ns_, last_ns_);
  put(schema_records_ + channel_records_ + record(Opcode::statistics, totals + counted(counts)) + chunk_index_records_);
  put(record(Opcode::footer, packed(summary_start, std::uint64_t{0}, kNoChecksum)) + std::string(kMcapMagic));
}

}  // namespace fastcal::sim

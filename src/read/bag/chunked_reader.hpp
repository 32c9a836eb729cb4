#pragma once

// What MCAP and ROS 1 bags share: a row of records, some of them chunks of more records, and an index at the end.

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "read/bag/message_buffer.hpp"

namespace fastcal::io::bag {

/// Walks the file from front to back, so that nothing depends on the index. Where there is one, it tells which chunks
/// to step over and where to go on after damage.
class ChunkedReader {
 public:
  explicit ChunkedReader(const Reading& reading) : reading_(reading) {}
  virtual ~ChunkedReader() = default;

  /// Reads the index, then the records from the present position on.
  void read();

 protected:
  using ChannelId = std::uint32_t;

  struct ChunkHeader {
    std::string compression;            ///< Empty for none.
    std::optional<std::uint64_t> size;  ///< Decompressed. Unknown while the recorder has the chunk open.
    std::uint32_t crc = 0;              ///< Of the decompressed records; 0 is unchecked.
  };

  /// Calls `add_channel` and `index_chunk`. Leaves the file at any position.
  virtual void read_index(File& file) = 0;
  /// Reads a record outside the chunks. False once the data has ended.
  virtual bool read_record(ByteSource& bytes) = 0;
  virtual void read_record_in_chunk(ByteSource& records) = 0;
  /// Another reader of this format, which knows what this one's own class does.
  [[nodiscard]] virtual std::unique_ptr<ChunkedReader> reader_like(const Reading& reading) const = 0;

  /// A record has declared something that was not known before.
  void note_news() { learned_ = true; }
  void add_channel(ChannelId id, const Channel& channel);
  /// No `channels` means that the index does not say.
  void index_chunk(std::uint64_t offset, const std::vector<ChannelId>& channels);
  /// Throws unless a record whose last `size` bytes come next ends before the next indexed chunk starts.
  void check_record_size(std::uint64_t size) const;
  /// Takes the rest of `record` if the message is wanted.
  void read_message(ChannelId id, std::uint64_t log_time_ns, Slice& record);
  /// Passes the messages on once the chunk has proved sound, or as far as they go if the file ends inside it.
  void read_chunk(ByteSource& stored, const ChunkHeader& header);

  [[nodiscard]] const Reading& reading() const { return reading_; }
  /// True if a message was passed on that no chunk's CRC vouched for.
  [[nodiscard]] bool delivered_unchecked() const { return delivered_unchecked_; }

 private:
  class Helper;

  void load_index();
  /// Reads the records that start before `end`. False once the data has ended.
  bool walk(std::uint64_t end);
  /// The same, in turns with other threads, for as far as that goes.
  bool walk_with(Workers& workers);
  void unpack(ByteSource& stored, const ChunkHeader& header);
  void deliver(bool checked);
  void note_damage(const Damaged& damage);

  const Reading reading_;
  std::map<ChannelId, std::optional<Subscription>> channels_;
  /// The channels of which one message is enough, and whether a chunk has been wanted for it.
  std::map<ChannelId, bool> sampled_;
  std::map<std::uint64_t, bool> chunk_is_wanted_;  ///< By offset in the file.
  bool index_names_all_channels_ = true;
  std::uint64_t record_start_ = 0;
  MessageBuffer pending_;
  bool delivered_unchecked_ = false;
  bool learned_ = false;
  std::size_t orphan_messages_ = 0;
  std::size_t damaged_places_ = 0;
  std::string first_damage_;
};

}  // namespace fastcal::io::bag

#include "read/bag/chunked_reader.hpp"

#include <fmt/core.h>

#include "read/bag/decompress.hpp"

namespace fastcal::io::bag {

void ChunkedReader::read() {
  if (reading_.seekable()) load_index();
  if (reading_.workers == nullptr || walk_with(*reading_.workers)) walk(UINT64_MAX);
  std::vector<std::string>& warnings = reading_.report.warnings;
  if (damaged_places_ > 0) {
    warnings.push_back(fmt::format("is damaged in {} place{}, first {}; the messages there were left out",
                                   damaged_places_, damaged_places_ == 1 ? "" : "s", first_damage_));
  }
  if (orphan_messages_ > 0) {
    warnings.push_back(fmt::format("has messages with no declared topic, which were left out: {}", orphan_messages_));
  }
}

void ChunkedReader::load_index() {
  const std::uint64_t start = reading_.file.position();
  try {
    read_index(reading_.file);
  } catch (const Damaged& damage) {
    chunk_is_wanted_.clear();
    reading_.report.warnings.push_back(fmt::format("was read without its index, as {}", damage.what()));
  }
  reading_.file.seek(start);
}

bool ChunkedReader::walk(std::uint64_t end) {
  bool more = true;
  for (; more && reading_.bytes.position() < end; reading_.report_position()) {
    record_start_ = reading_.bytes.position();
    try {
      more = read_record(reading_.bytes);
      deliver(false);
    } catch (const Damaged& damage) {
      const auto next_chunk = chunk_is_wanted_.upper_bound(record_start_);
      more = next_chunk != chunk_is_wanted_.end();
      if (more) {
        note_damage(damage);
        reading_.file.seek(next_chunk->first);
      } else if (dynamic_cast<const CutOff*>(&damage) != nullptr) {
        reading_.report.warnings.emplace_back("was cut off, or is still being recorded; the whole messages were read");
      } else {
        reading_.report.warnings.push_back(fmt::format("is damaged at byte {} ({}); the messages before that were read",
                                                       record_start_, damage.what()));
      }
    }
  }
  return more;
}

void ChunkedReader::add_channel(ChannelId id, const Channel& channel) {
  if (channels_.count(id) != 0) return;
  note_news();
  kChannels.check(channels_.size() + 1);
  const std::optional<Subscription> subscription = channels_[id] = reading_.sink.subscribe(channel);
  if (subscription && reading_.sink.wants_only_one(*subscription)) sampled_[id] = false;
}

void ChunkedReader::index_chunk(std::uint64_t offset, const std::vector<ChannelId>& channels) {
  if (offset >= reading_.file.size()) throw Damaged("a chunk lies outside the file");
  bool wanted = channels.empty();
  for (const ChannelId id : channels) {
    const auto channel = channels_.find(id);
    // A channel that the index leaves out may be declared in any chunk, so none can be stepped over.
    if (channel == channels_.end()) index_names_all_channels_ = false;
    const auto sampled = sampled_.find(id);
    const bool is_enough = sampled != sampled_.end() && std::exchange(sampled->second, true);
    wanted = wanted || channel == channels_.end() || (channel->second && !is_enough);
  }
  chunk_is_wanted_[offset] = wanted;
}

void ChunkedReader::check_record_size(std::uint64_t size) const {
  const auto next_chunk = chunk_is_wanted_.upper_bound(record_start_);
  if (next_chunk == chunk_is_wanted_.end()) return;
  const std::uint64_t here = reading_.bytes.position();
  if (here > next_chunk->first || size > next_chunk->first - here) throw Damaged("a record runs into the next chunk");
}

void ChunkedReader::read_message(ChannelId id, std::uint64_t log_time_ns, Slice& record) {
  const auto channel = channels_.find(id);
  if (channel == channels_.end()) {
    ++orphan_messages_;
  } else if (channel->second) {
    pending_.add(*channel->second, log_time_ns, record, record.remaining());
    if (sampled_.count(id) != 0) channel->second.reset();
  }
}

void ChunkedReader::read_chunk(ByteSource& stored, const ChunkHeader& header) {
  if (!header.compression.empty()) reading_.report.compression.insert(printable(header.compression) + " chunks");
  const auto indexed = chunk_is_wanted_.find(record_start_);
  if (index_names_all_channels_ && indexed != chunk_is_wanted_.end() && !indexed->second) return;
  try {
    unpack(stored, header);
    deliver(header.crc != 0);
  } catch (const CutOff&) {
    deliver(false);
    throw;
  } catch (const Damaged& damage) {
    if (header.size) {
      pending_.clear();
      note_damage(damage);
      return;
    }
    // An open chunk ends in whatever the crash left on the disk, which may have begun inside the last message.
    pending_.drop_last();
    deliver(false);
    throw CutOff();
  }
}

void ChunkedReader::unpack(ByteSource& stored, const ChunkHeader& header) {
  std::unique_ptr<ByteSource> expanded;
  if (!header.compression.empty()) {
    kChunkBytes.check(header.size.value_or(0));
    expanded = decompress(stored, header.compression, kChunkBytes);
  }
  ByteSource& plain = expanded ? *expanded : stored;
  while (!header.size) read_record_in_chunk(plain);  // Until the file runs out.

  Checksummed checksummed(plain);
  Slice records(header.crc != 0 ? checksummed : plain, *header.size);
  while (records.remaining() > 0) read_record_in_chunk(records);
  // Reading to the end also makes the decompressor verify its own checksum.
  if (plain.skip_some(1) != 0) throw Damaged("a chunk is longer than it says");
  if (checksummed.crc() != header.crc) throw Damaged("a chunk fails its CRC");
}

void ChunkedReader::deliver(bool checked) {
  if (!checked && !pending_.empty()) delivered_unchecked_ = true;
  pending_.move_to(reading_.sink);
}

void ChunkedReader::note_damage(const Damaged& damage) {
  if (damaged_places_++ == 0) first_damage_ = fmt::format("at byte {} ({})", record_start_, damage.what());
}

}  // namespace fastcal::io::bag

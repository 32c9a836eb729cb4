#pragma once

#include <algorithm>
#include <utility>

#include "read/bag/container.hpp"

namespace fastcal::io::bag {

/// Messages that wait to be passed on. They lie end to end in a few blocks, so that keeping one seldom allocates, and
/// growing copies nothing.
class MessageBuffer {
 public:
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  /// Takes the next `size` bytes of `source`, unless they are too many. Throws, adding no message, when the buffer is
  /// full of small messages or the source ends.
  void add(Subscription subscription, std::uint64_t log_time_ns, ByteSource& source, std::uint64_t size) {
    // Large messages may fill only so much of it that there is still room for the others.
    const std::uint64_t room = kMessageBytes.most - std::min<std::uint64_t>(bytes_, kMessageBytes.most);
    if (size > kBlockBytes && size > room) return add_passed_over(subscription, size);
    kPendingBytes.check((entries_.size() + 1) * sizeof(Entry) + bytes_ + size);
    char* place = make_room(size);
    source.read(place, size);
    entries_.push_back({subscription, log_time_ns, {place, size}});
    bytes_ += size;
  }
  void add_passed_over(Subscription subscription, std::uint64_t size) {
    entries_.push_back({subscription, 0, {}, size});
  }
  void drop_last() {
    if (empty()) return;
    bytes_ -= entries_.back().message.size();
    entries_.pop_back();
  }
  void clear() {
    entries_.clear();
    bytes_ = used_ = 0;
    if (blocks_.size() > 1) blocks_.erase(blocks_.begin(), blocks_.end() - 1);
  }
  void move_to(MessageSink& sink) {
    for (const Entry& entry : entries_) {
      if (entry.passed_over > 0) {
        sink.pass_over(entry.subscription, entry.passed_over);
      } else {
        sink.receive(entry.subscription, entry.log_time_ns, entry.message);
      }
    }
    clear();
  }

 private:
  static constexpr std::size_t kBlockBytes = 262144;

  struct Entry {
    Subscription subscription;
    std::uint64_t log_time_ns;
    std::string_view message;
    std::uint64_t passed_over = 0;  ///< The size of a message that was not loaded.
  };

  char* make_room(std::size_t size) {
    if (blocks_.empty() || blocks_.back().size() - used_ < size) {
      blocks_.emplace_back(std::max(size, kBlockBytes));
      used_ = 0;
    }
    return blocks_.back().data() + std::exchange(used_, used_ + size);
  }

  std::vector<Entry> entries_;
  std::vector<std::vector<char>> blocks_;
  std::size_t used_ = 0;  ///< Of the last block.
  std::size_t bytes_ = 0;
};

}  // namespace fastcal::io::bag

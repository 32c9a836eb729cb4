#pragma once

#include "io/bag/container.hpp"

namespace fastcal::io::bag {

/// Messages that wait to be passed on. They lie end to end, so that keeping one allocates nothing.
class MessageBuffer {
 public:
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] std::size_t bytes() const { return empty() ? 0 : entries_.back().end; }

  /// Takes the next `size` bytes of `source`. Throws, adding no message, past a limit or the source's end.
  void add(Subscription subscription, std::uint64_t log_time_ns, ByteSource& source, std::uint64_t size) {
    kMessageBytes.check(size);
    const std::size_t begin = bytes();
    kPendingBytes.check((entries_.size() + 1) * sizeof(Entry) + begin + size);
    if (bytes_.size() < begin + size) bytes_.resize(begin + size);
    source.read(bytes_.data() + begin, size);
    entries_.push_back({subscription, log_time_ns, begin + size});
  }
  void drop_last() {
    if (!empty()) entries_.pop_back();
  }
  void clear() { entries_.clear(); }
  void move_to(MessageSink& sink) {
    std::size_t begin = 0;
    for (const Entry& entry : entries_) {
      sink.receive(entry.subscription, entry.log_time_ns, std::string_view(bytes_).substr(begin, entry.end - begin));
      begin = entry.end;
    }
    clear();
  }

 private:
  struct Entry {
    Subscription subscription;
    std::uint64_t log_time_ns;
    std::size_t end;
  };

  std::vector<Entry> entries_;
  std::string bytes_;
};

}  // namespace fastcal::io::bag

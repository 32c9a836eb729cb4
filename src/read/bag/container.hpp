#pragma once

// The containers, which know nothing of poses: each hands the messages that are asked for to a sink.

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "batch/workers.hpp"
#include "read/bag/bytes.hpp"

namespace fastcal::io::bag {

struct Channel {
  std::string topic;
  std::string type;      ///< Such as nav_msgs/msg/Odometry.
  std::string encoding;  ///< Such as cdr or ros1.
};

/// A sink's own number for a channel that it wants.
using Subscription = std::size_t;

class MessageSink {
 public:
  virtual ~MessageSink() = default;
  /// Called once for each channel of each file. Messages of a channel with no subscription are never loaded.
  virtual std::optional<Subscription> subscribe(const Channel& channel) = 0;
  virtual void receive(Subscription subscription, std::uint64_t log_time_ns, std::string_view message) = 0;
  /// In place of a message that is too large to load.
  virtual void pass_over(Subscription subscription, std::uint64_t size) = 0;
  /// Whether one message of that channel is enough. More may still come.
  [[nodiscard]] virtual bool wants_only_one(Subscription /*subscription*/) const { return false; }
};

/// Why such a message was passed over.
inline std::string too_large(std::uint64_t size) {
  return "a message of " + std::to_string(size) + " bytes is too large to load";
}

/// What was learned about one file, besides its messages.
struct FileReport {
  std::string container;
  std::set<std::string> compression;  ///< Such as "zstd chunks".
  std::vector<std::string> warnings;
};

/// Receives the share of one file read so far.
using FileProgress = std::function<void(double)>;

/// True for a regular file that starts like a container, compressed as a whole or not. Never opens a pipe.
bool is_container(const std::string& path);

/// Reads one MCAP, SQLite or ROS 1 file. Throws Error, whose message leaves the path to the caller.
FileReport read_container(const std::string& path, MessageSink& sink, const FileProgress& progress,
                          Workers* workers = nullptr);

/// One file on its way through a reader.
struct Reading {
  File& file;
  ByteSource& bytes;  ///< `file` itself, or what it expands to.
  MessageSink& sink;
  const FileProgress& progress;
  FileReport& report;
  Workers* workers = nullptr;

  [[nodiscard]] bool seekable() const { return &bytes == &file; }
  void report_position() const { progress(static_cast<double>(file.position()) / static_cast<double>(file.size())); }
};

void read_mcap(const Reading& reading);
void read_ros1(const Reading& reading);
void read_sqlite(const Reading& reading, const std::string& path);

}  // namespace fastcal::io::bag

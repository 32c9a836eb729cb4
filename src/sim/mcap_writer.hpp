#pragma once

// A ROS 2 bag as one MCAP file, with uncompressed chunks, an index and no checksums: https://mcap.dev/spec

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "fastcal/pose.hpp"

namespace fastcal::sim {

struct RosMessage {
  std::string type;        ///< Such as nav_msgs/msg/Odometry.
  std::string definition;  ///< Its fields, and those of the types within it.
  std::string cdr;
};

class McapWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  explicit McapWriter(Sink sink);
  /// In the order of `log_time_ns`.
  void write(const std::string& topic, Stamp log_time_ns, const RosMessage& message);
  void finish();

 private:
  struct Channel {
    std::uint16_t id = 0;
    std::uint64_t messages = 0;
    std::string index_of_chunk{};
  };

  void put(const std::string& bytes);
  void end_chunk();

  Sink sink_;
  std::uint64_t position_ = 0;
  std::map<std::string, Channel> channels_;
  std::string schema_records_;
  std::string channel_records_;
  std::string chunk_index_records_;
  std::uint32_t chunks_ = 0;
  std::string chunk_;
  Stamp first_ns_ = 0;
  Stamp first_of_chunk_ns_ = 0;
  Stamp last_ns_ = 0;
};

/// Appends a number's bytes, the lowest first, as every supported processor holds them.
template <typename Number>
void append_bytes(std::string& bytes, Number value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace fastcal::sim

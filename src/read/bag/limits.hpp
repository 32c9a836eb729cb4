#pragma once

// What a bag may ask of us. Each limit lies far above real use, and docs/bags.md lists them.

#include <cstdint>
#include <string_view>

namespace fastcal::io::bag {

struct Limit {
  std::uint64_t most;
  std::string_view what;

  /// Throws Error when `amount` is past the limit.
  void check(std::uint64_t amount) const {
    if (amount > most) refuse(amount);
  }
  [[noreturn]] void refuse(std::uint64_t amount) const;
};

inline constexpr std::uint64_t kMebibyte = std::uint64_t{1} << 20;

/// ROS 2 itself stops at about 250.
inline constexpr Limit kNameBytes{1024, "bytes in a name"};
/// A depth camera's cloud takes up to 64 MB. A larger message is passed over, which costs only its own topic.
inline constexpr Limit kMessageBytes{256 * kMebibyte, "bytes in a message"};
/// Recorders close a chunk at about 1 MB, or after one larger message.
inline constexpr Limit kChunkBytes{2048 * kMebibyte, "bytes in a decompressed chunk"};
/// These wait in memory until the chunk's checksum is known.
inline constexpr Limit kPendingBytes{512 * kMebibyte, "bytes of wanted messages in a chunk"};
/// As many as MCAP can number.
inline constexpr Limit kChannels{65536, "topics or connections"};
/// Lasers have a few thousand.
inline constexpr Limit kBeams{100'000, "beams in a scan"};
inline constexpr Limit kFramePairs{50'000, "pairs of frames"};
/// A humanoid's fingertip is about 20 edges from the map.
inline constexpr Limit kChainEdges{100, "edges in a TF chain"};
/// A day of two sensors at 250 Hz.
inline constexpr Limit kPoses{50'000'000, "poses"};
inline constexpr Limit kMetadataBytes{16 * kMebibyte, "bytes in metadata.yaml"};

/// Sensor data compresses about threefold, and poses alone some tens of times.
inline constexpr std::uint64_t kMaxFileExpansion = 1000;

}  // namespace fastcal::io::bag

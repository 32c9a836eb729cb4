#include "read/bag/container.hpp"

#include <algorithm>
#include <filesystem>
#include <memory>

#include "read/bag/decompress.hpp"

namespace fastcal::io::bag {
namespace {

enum class Container { kUnknown, kMcap, kRos1, kSqlite, kZstd };

/// By the start of the magic only, so that another version is refused by name rather than taken for text.
Container identify(ByteSource& bytes) {
  std::array<char, 16> start{};
  std::size_t size = 0;
  while (const std::size_t count = bytes.read_some(start.data() + size, start.size() - size)) size += count;
  const auto starts_with = [&](std::string_view magic) {
    return std::string_view(start.data(), size).substr(0, magic.size()) == magic;
  };
  if (starts_with("\x89MCAP")) return Container::kMcap;
  if (starts_with("#ROSBAG V") || starts_with("#ROSRECORD V")) return Container::kRos1;
  if (starts_with("SQLite format 3")) return Container::kSqlite;
  return starts_with(kZstdMagic) ? Container::kZstd : Container::kUnknown;
}

/// A file with any compression of the whole taken off, ready to be read from its first byte.
struct Opened {
  explicit Opened(const std::string& path) : file(path), container(identify(file)) {
    if (container == Container::kZstd) {
      const Limit limit{std::max(kChunkBytes.most, kMaxFileExpansion * file.size()), "bytes in the decompressed file"};
      file.seek(0);
      container = identify(*decompress(file, "zstd", limit));
      expanded = decompress(file, "zstd", limit);
    }
    file.seek(0);
  }

  [[nodiscard]] bool known() const { return container != Container::kUnknown && container != Container::kZstd; }

  File file;
  Container container;
  std::unique_ptr<ByteSource> expanded;
};

}  // namespace

bool is_container(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  try {
    return Opened(path).known();
  } catch (const Error&) {
    return false;
  }
}

FileReport read_container(const std::string& path, MessageSink& sink, const FileProgress& progress, Workers* workers) {
  Opened opened(path);
  if (!opened.known()) {
    throw Damaged(opened.file.size() == 0 ? "is empty" : "does not start like an MCAP, SQLite or ROS 1 bag");
  }
  FileReport report;
  if (opened.expanded) report.compression.insert("zstd as a whole");
  const Reading reading{opened.file, opened.expanded ? *opened.expanded : opened.file, sink, progress, report, workers};
  if (opened.container == Container::kMcap) {
    report.container = "MCAP";
    read_mcap(reading);
  } else if (opened.container == Container::kRos1) {
    report.container = "ROS 1 bag";
    read_ros1(reading);
  } else {
    report.container = "SQLite";
    read_sqlite(reading, path);
  }
  return report;
}

}  // namespace fastcal::io::bag

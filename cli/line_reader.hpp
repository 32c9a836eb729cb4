#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace fastcal::cli {

/// Lines from standard input, without ever waiting long for them.
class LineReader {
 public:
  /// A longer line is handed over cut to one byte more than this, so that memory stays bounded.
  explicit LineReader(std::size_t max_line_bytes) : max_line_bytes_(max_line_bytes) {}

  /// Waits for input until `patience` runs out or a signal comes, and hands over each line that is now whole.
  /// False at the end of the input.
  bool read(std::chrono::milliseconds patience, const std::function<void(std::string_view)>& on_line);

 private:
  static constexpr std::size_t kChunkBytes = std::size_t{64} * 1024;

  std::size_t max_line_bytes_;
  std::vector<char> chunk_ = std::vector<char>(kChunkBytes);
  std::string line_;
};

}  // namespace fastcal::cli

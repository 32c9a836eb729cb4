#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fastcal/pose.hpp"

namespace fastcal {

/// The tag of every block of working buffers. They make resuming exact, and are never migrated: raise this number when
/// any of them changes, and those of older states are skipped.
inline constexpr std::string_view kBuffers = "buffers 2";

/// Writes values as little-endian 64-bit words, or reads them back, so that each class lists its state only once.
/// It holds either values or tagged blocks. Reading throws Error at a value that no calibrator could have written.
class Archive {
 public:
  Archive() = default;
  explicit Archive(std::string_view bytes) : reading_(true), unread_(bytes) {}

  [[nodiscard]] bool reading() const { return reading_; }
  [[nodiscard]] const std::string& written() const { return written_; }
  /// Values may be appended to a block in a later release. This says whether an older state ends before them.
  [[nodiscard]] bool exhausted() const { return reading_ && unread_.empty(); }

  /// Calls `visit(Archive&)` on the block with this tag. Blocks are read in any order, and those that nobody asks for
  /// are skipped. False, with no call, when a state has no such block.
  template <typename Visit>
  bool block(std::string_view tag, const Visit& visit) {
    const std::optional<std::string_view> bytes = reading_ ? find(tag) : std::nullopt;
    if (reading_ && !bytes) return false;
    Archive inner = bytes ? Archive(*bytes) : Archive();
    visit(inner);
    if (!reading_) append_block(tag, inner.written_);
    return true;
  }

  void value(double& number);
  void value(bool& flag);
  void value(std::string& text);
  void value(Pose& pose);
  /// A count or an index: never negative.
  void value(std::int64_t& count);
  /// A matrix of variable size is preceded by its rows and columns.
  template <typename Derived>
  void value(Eigen::PlainObjectBase<Derived>& matrix) {
    if constexpr (Derived::SizeAtCompileTime == Eigen::Dynamic) {
      std::int64_t rows = matrix.rows();
      std::int64_t columns = matrix.cols();
      within(rows, 0, Derived::MaxRowsAtCompileTime);
      within(columns, Derived::IsVectorAtCompileTime ? 1 : 0, Derived::MaxColsAtCompileTime);
      matrix.resize(rows, columns);
    }
    numbers(matrix.data(), static_cast<std::size_t>(matrix.size()));
  }
  template <typename... Values>
  void operator()(Values&... values) {
    (value(values), ...);
  }

  void numbers(double* first, std::size_t count);
  void within(std::int64_t& number, std::int64_t lowest, std::int64_t highest);
  void stamp(Stamp& stamp_ns);
  /// Refuses a state in which `condition` does not hold.
  void require(bool condition) const;
  /// When reading: the next `count` words, as they are.
  std::string_view take_words(std::int64_t count);
  /// When writing: words that another archive gave.
  void put_words(std::string_view words) { written_ += words; }
  void word(std::uint64_t& bits);

 private:
  [[nodiscard]] std::optional<std::string_view> find(std::string_view tag) const;
  void append_block(std::string_view tag, std::string_view bytes);
  void append_text(std::string_view text);
  std::string_view take_text();

  bool reading_ = false;
  std::string_view unread_;
  std::string written_;
};

}  // namespace fastcal

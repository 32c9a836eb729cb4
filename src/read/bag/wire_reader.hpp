#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "read/bag/bytes.hpp"
#include "read/bag/messages.hpp"

namespace fastcal::io::bag {

/// Reads the fields of one ROS 1 or CDR message in order. The encodings differ only in the flags that the constructor
/// sets.
class WireReader {
 public:
  WireReader(std::string_view encoding, std::string_view message) : bytes_(message), ros1_(encoding == "ros1") {
    if (ros1_) return;
    if (encoding != "cdr") throw Damaged("encoding '" + printable(encoding) + "' is not supported; cdr and ros1 are");
    const std::string_view header = take(4);  // A big-endian identifier, then two bytes of options.
    const unsigned identifier = static_cast<unsigned char>(header[0]) << 8 | static_cast<unsigned char>(header[1]);
    bytes_.remove_prefix(std::exchange(position_, 0));  // Alignment counts from here.
    big_endian_ = identifier % 2 == 0;
    // DDS-XTypes numbers the XCDR2 forms twice: for RTPS from 0x06, and in its table of ENC_HEADER from 0x10.
    switch (identifier & ~1U) {
      case 0x00:
        largest_alignment_ = 8;
        break;
      case 0x08:
      case 0x14:
        structs_delimited_ = true;
        [[fallthrough]];
      case 0x06:
      case 0x10:
        largest_alignment_ = 4;
        sequences_delimited_ = true;
        break;
      case 0x02:
      case 0x0a:
      case 0x12:
        throw Damaged("parameter-list CDR (PL_CDR or PL_CDR2) is not supported");
      default:
        throw Damaged(fmt::format("0x{:04x} is not a CDR header", identifier));
    }
  }

  [[nodiscard]] bool is_ros1() const { return ros1_; }
  [[nodiscard]] bool at_end() const { return position_ == bytes_.size(); }

  float real32() {
    const auto bits = number<std::uint32_t>();
    float value = 0.0F;
    std::memcpy(&value, &bits, sizeof bits);
    return value;
  }

  void reals(double* values, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
      const auto bits = number<std::uint64_t>();
      std::memcpy(&values[i], &bits, sizeof bits);
    }
  }

  /// Calls `read` for each element of a sequence of structures.
  template <typename Read>
  void sequence(const Read& read) {
    delimited(sequences_delimited_, [&] {
      for (auto count = number<std::uint32_t>(); count > 0; --count) read();
    });
  }

  template <typename Read>
  void structure(const Read& read) {
    delimited(structs_delimited_, read);
  }

  template <typename Unsigned>
  Unsigned number() {
    const std::size_t alignment = std::min(sizeof(Unsigned), largest_alignment_);
    take((alignment - position_ % alignment) % alignment);
    std::array<char, sizeof(Unsigned)> bytes{};
    take(bytes.size()).copy(bytes.data(), bytes.size());
    if (big_endian_) std::reverse(bytes.begin(), bytes.end());
    return from_little_endian<Unsigned>(bytes.data());
  }

  std::string_view take(std::uint64_t size) {
    if (size > bytes_.size() - position_) throw Damaged("a message is shorter than its type");
    position_ += size;
    return bytes_.substr(position_ - size, size);
  }

  /// A short string.
  std::string_view name() {
    const std::string_view stored = take(number<std::uint32_t>());
    const std::string_view text = stored.substr(0, stored.find('\0'));  // CDR counts a closing NUL, if it has one.
    kNameBytes.check(text.size());
    return text;
  }

  std::string_view frame() { return without_leading_slashes(name()); }

  /// Its stamp and its frame.
  std::pair<std::int64_t, std::string_view> header() {
    std::pair<std::int64_t, std::string_view> found;
    structure([&] {
      if (ros1_) number<std::uint32_t>();  // seq
      structure([&] {
        const auto bits = number<std::uint32_t>();
        const std::int64_t seconds = ros1_ ? std::int64_t{bits} : std::int64_t{static_cast<std::int32_t>(bits)};
        found.first = seconds * 1'000'000'000 + number<std::uint32_t>();
      });
      found.second = frame();
    });
    return found;
  }

 private:
  /// XCDR2 may put a length (DHEADER) before an object. What follows the members that we know is skipped.
  template <typename Read>
  void delimited(bool has_length, const Read& read) {
    const std::uint64_t length = has_length ? number<std::uint32_t>() : 0;
    const std::uint64_t end = position_ + length;
    read();
    if (!has_length) return;
    if (position_ > end) throw Damaged("an XCDR2 object is shorter than its members");
    take(end - position_);
  }

  std::string_view bytes_;
  std::size_t position_ = 0;
  bool ros1_;
  bool big_endian_ = false;
  std::size_t largest_alignment_ = 1;
  bool structs_delimited_ = false;
  bool sequences_delimited_ = false;
};

}  // namespace fastcal::io::bag

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "fastcal/pose.hpp"

namespace fastcal {

/// Writes values as little-endian 64-bit words, or reads them back, so that each class lists its state only once.
/// Reading throws Error at a value that no calibrator could have written.
class Archive {
 public:
  Archive() = default;
  explicit Archive(std::string_view bytes) : reading_(true), unread_(bytes) {}

  [[nodiscard]] bool reading() const { return reading_; }
  [[nodiscard]] const std::string& written() const { return written_; }
  [[nodiscard]] bool at_end() const { return unread_.empty(); }

  void value(double& number);
  void value(bool& flag);
  void value(std::string& text);
  void value(Pose& pose);
  /// A count or an index: never negative.
  void value(std::int64_t& count);
  template <typename Derived>
  void value(Eigen::PlainObjectBase<Derived>& matrix) {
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

 private:
  void word(std::uint64_t& bits);

  bool reading_ = false;
  std::string_view unread_;
  std::string written_;
};

/// Frames a payload: magic, format version, payload, checksum.
std::string seal_state(std::string_view payload);
/// The payload of a sealed state. Throws Error, with the reason, for anything else.
std::string_view open_state(std::string_view state);

}  // namespace fastcal

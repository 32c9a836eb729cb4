#pragma once

// Numbers and stamps as people write them. Nothing here depends on the host's locale.

#include <optional>
#include <string_view>

#include "geometry/time.hpp"

namespace fastcal::io {

/// Each value is the power of ten that turns the unit into nanoseconds.
enum class TimeUnit { ns = 0, us = 3, ms = 6, s = 9 };

inline constexpr Stamp kSecond = 1'000'000'000;
/// kMaxStamp has this many digits, and any number that long fits 64 unsigned bits.
inline constexpr int kStampDigits = 19;
/// Stands for a stamp too large to hold.
inline constexpr Stamp kStampOutOfRange = kMaxStamp + 1;

inline bool is_digit(char c) { return static_cast<unsigned char>(c - '0') < 10; }

/// Reads a number from the start of [first, last). Returns where it ends, or null when there is none.
const char* scan_number(const char* first, const char* last, char decimal_mark, double& value);

/// Likewise for a stamp: a decimal number in `unit`, or an ISO 8601 date and time (UTC unless it names a zone).
/// The arithmetic is in integers, so every digit down to the nanosecond is kept.
const char* scan_stamp(const char* first, const char* last, char decimal_mark, TimeUnit unit, Stamp& stamp_ns);

/// A whole cell as a number. It may have a plus sign, a typographic minus or grouped thousands. An empty cell, and each
/// usual spelling of a missing value, is NaN. Empty for anything else.
std::optional<double> parse_number(std::string_view cell, char decimal_mark = '.');

/// A whole cell as a stamp, in the spellings of `scan_stamp` and `parse_number`. Empty for a missing value too.
std::optional<Stamp> parse_stamp(std::string_view cell, TimeUnit unit, char decimal_mark = '.');

/// A whole cell such as 23:59:07.25, since midnight.
std::optional<Stamp> parse_time_of_day(std::string_view cell);

/// Turns times of day, in order, into stamps that run on past midnight.
class DayCounter {
 public:
  static constexpr Stamp kDay = 86'400 * kSecond;

  Stamp operator()(Stamp time_of_day_ns) {
    // A late row may still be from the day before.
    const Stamp step_ns = time_of_day_ns - last_ns_.value_or(time_of_day_ns);
    if (step_ns < -kDay / 2) midnight_ns = shift(midnight_ns, kDay);
    if (step_ns > kDay - 60 * kSecond) midnight_ns = shift(midnight_ns, -kDay);
    last_ns_ = time_of_day_ns;
    return shift(midnight_ns, time_of_day_ns);
  }

  Stamp midnight_ns = 0;  ///< The one before the last time.

 private:
  std::optional<Stamp> last_ns_;
};

/// True when the cell starts like 2024-01-31.
bool starts_with_date(std::string_view cell);

/// The unit in which `value` is a Unix time of this century, if there is one.
std::optional<TimeUnit> epoch_unit(double value);

const char* to_string(TimeUnit unit);

}  // namespace fastcal::io

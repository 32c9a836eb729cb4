#pragma once

// The inner loop of reading a file. Most numbers are short plain decimals, which need none of the general scanners'
// work; these give the same results, and hand anything else to them. The text must close with a line end.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "read/text/numbers.hpp"

namespace fastcal::io {

template <typename Number>
inline constexpr std::array<Number, kStampDigits + 1> kPowersOfTen = [] {
  std::array<Number, kStampDigits + 1> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

/// Keeps the rare case out of the way of the usual one.
inline bool rarely(bool condition) { return __builtin_expect(static_cast<long>(condition), 0) != 0; }

/// digits / 10^decimals, without a sign. `digits` is meaningless beyond kStampDigits in all.
struct ShortDecimal {
  const char* end;
  std::uint64_t digits = 0;
  std::ptrdiff_t whole_digits = 0;
  std::ptrdiff_t decimals = 0;

  [[nodiscard]] bool is_complete() const { return whole_digits > 0 && *end != 'e' && *end != 'E'; }
};

/// Appends the next eight characters if all are digits: combined in pairs, then in fours, then all.
inline ShortDecimal with_eight_digits(ShortDecimal number, const char* last) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || rarely(last - number.end < 8)) return number;
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, number.end, 8);
  bytes ^= '0' * kEachByte;
  if (((bytes | (bytes + 6 * kEachByte)) & 0xF0 * kEachByte) != 0) return number;
  bytes = (bytes * (10 << 8 | 1)) >> 8U & 0x00FF00FF00FF00FF;
  bytes = (bytes * (100 << 16 | 1)) >> 16U & 0x0000FFFF0000FFFF;
  number.digits = number.digits * 100'000'000 + ((bytes * (10'000ULL << 32U | 1U)) >> 32U);
  number.end += 8;
  return number;
}

inline ShortDecimal with_digits(ShortDecimal number) {
  for (; is_digit(*number.end); ++number.end) {
    number.digits = number.digits * 10 + static_cast<unsigned char>(*number.end - '0');
  }
  return number;
}

inline ShortDecimal scan_short_decimal(const char* first, const char* last, char decimal_mark, bool expect_long_whole) {
  ShortDecimal number = with_digits(expect_long_whole ? with_eight_digits({first}, last) : ShortDecimal{first});
  number.whole_digits = number.end - first;
  if (rarely(*number.end != decimal_mark)) return number;
  const char* const fraction = ++number.end;
  number = with_digits(with_eight_digits(number, last));
  number.decimals = number.end - fraction;
  return number;
}

/// Up to this many digits, both operands of the division are exact, so it rounds correctly.
inline constexpr std::ptrdiff_t kExactDigits = 15;

inline const char* scan_number_in_line(const char* first, const char* last, char decimal_mark, double& value) {
  const bool negative = *first == '-';
  const ShortDecimal number = scan_short_decimal(negative ? first + 1 : first, last, decimal_mark, false);
  if (rarely(!number.is_complete() || number.whole_digits + number.decimals > kExactDigits)) {
    return scan_number(first, last, decimal_mark, value);
  }
  const double size = static_cast<double>(static_cast<std::int64_t>(number.digits)) /
                      kPowersOfTen<double>[static_cast<std::size_t>(number.decimals)];
  value = negative ? -size : size;
  return number.end;
}

inline const char* scan_stamp_in_line(const char* first, const char* last, char decimal_mark, TimeUnit unit,
                                      Stamp& stamp_ns) {
  const auto places = static_cast<std::ptrdiff_t>(unit);
  const ShortDecimal number = scan_short_decimal(first, last, decimal_mark, true);
  const bool is_date = *number.end == '-' || *number.end == '/';
  if (!number.is_complete() || is_date || number.decimals > places || number.whole_digits + places > kStampDigits) {
    return scan_stamp(first, last, decimal_mark, unit, stamp_ns);
  }
  const std::uint64_t size =
      number.digits * kPowersOfTen<std::uint64_t>[static_cast<std::size_t>(places - number.decimals)];
  stamp_ns = static_cast<Stamp>(std::min<std::uint64_t>(size, kStampOutOfRange));
  return number.end;
}

}  // namespace fastcal::io

#include "read/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

namespace fastcal::io {
namespace {

/// Reads the fixed-width fields of a date, and remembers any failure.
struct DateScanner {
  const char* next;
  const char* last;
  bool good = true;

  bool skip(std::string_view any_of) {
    const bool found = next != last && any_of.find(*next) != std::string_view::npos;
    next += found ? 1 : 0;
    return found;
  }
  [[nodiscard]] bool at_digit() const { return next != last && is_digit(*next); }
  int field(int digits, int lowest, int highest, std::string_view followed_by = {}) {
    int value = 0;
    for (; digits > 0 && at_digit(); --digits) value = value * 10 + (*next++ - '0');
    good = good && digits == 0 && value >= lowest && value <= highest && (followed_by.empty() || skip(followed_by));
    return good ? value : lowest;
  }
};

/// Days from 1970-01-01 to the first of a month. Years are counted from March, so that a leap day comes last.
Stamp days_before(int year, int month) {
  constexpr int kDaysTo1970 = 719468;
  const int years = month <= 2 ? year - 1 : year;
  const int months = month <= 2 ? month + 9 : month - 3;
  return years * 365 + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 - kDaysTo1970;
}

const char* scan_date(const char* first, const char* last, char decimal_mark, Stamp& stamp_ns) {
  DateScanner text{first, last};
  const int year = text.field(4, 1, 9999, "-/");
  const int month = text.field(2, 1, 12, "-/");
  const auto month_length = static_cast<int>(days_before(year, month + 1) - days_before(year, month));
  Stamp seconds = (days_before(year, month) + text.field(2, 1, month_length, "T /_-") - 1) * 86400;
  seconds += text.field(2, 0, 23, ":-_") * 3600;
  seconds += text.field(2, 0, 59, ":-_") * 60;
  const bool dashed = text.good && text.next[-1] != ':';  // As in a file's name: 2024-01-31-12-30-59-250.
  seconds += text.field(2, 0, 60);
  Stamp fraction_ns = 0;
  if (text.skip(decimal_mark == ',' ? ".," : ".") || (dashed && text.skip("-_"))) {
    const bool counts_ms = text.next[-1] == '-' || text.next[-1] == '_';
    const char* const first_digit = text.next;
    for (Stamp place = kSecond / 10; text.at_digit(); place /= 10) fraction_ns += (*text.next++ - '0') * place;
    for (auto digits = text.next - first_digit; counts_ms && digits < 3; ++digits) fraction_ns /= 10;
  }
  if (!text.skip("Z") && text.skip("+-")) {
    const int sign = text.next[-1] == '-' ? -1 : 1;
    seconds -= sign * text.field(2, 0, 23) * 3600;
    if (text.skip(":") || text.at_digit()) seconds -= sign * text.field(2, 0, 59) * 60;
  }
  stamp_ns = std::abs(seconds) < kMaxStamp / kSecond ? seconds * kSecond + fraction_ns : kStampOutOfRange;
  return text.good ? text.next : nullptr;
}

const char* skip_digits(const char* first, const char* last) {
  while (first != last && is_digit(*first)) ++first;
  return first;
}

/// Reads "e-3" and the like, if that comes next.
const char* scan_exponent(const char* first, const char* last, std::ptrdiff_t& exponent) {
  constexpr std::ptrdiff_t kHuge = 1'000'000;  // More than a line has digits.
  if (last - first < 2 || (*first != 'e' && *first != 'E')) return first;
  const char* digit = first + (first[1] == '-' || first[1] == '+' ? 2 : 1);
  const char* const end = skip_digits(digit, last);
  if (digit == end) return first;
  for (; digit != end; ++digit) exponent = std::min(exponent * 10 + (*digit - '0'), kHuge);
  if (first[1] == '-') exponent = -exponent;
  return end;
}

bool is_missing_value(std::string_view cell) {
  constexpr std::array<std::string_view, 14> kSpellings = {
      "", "NA", "N/A", "n/a", "#N/A", "#NV", "null", "NULL", "None", "#NUM!", "#DIV/0!", "#VALUE!", "NaT", "<NA>"};
  return std::find(kSpellings.begin(), kSpellings.end(), cell) != kSpellings.end() ||
         cell.find("1.#") <= 1;  // Microsoft's C library: -1.#IND, 1.#QNAN.
}

/// True for 1,234 and 12,345,678, with `mark` for the comma.
bool is_grouped(std::string_view whole, char mark) {
  if (!whole.empty() && whole.front() == '-') whole.remove_prefix(1);
  if (whole.size() < 5 || whole.size() % 4 == 0 || whole.front() == '0') return false;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if ((whole.size() - i) % 4 == 0 ? whole[i] != mark : !is_digit(whole[i])) return false;
  }
  return true;
}

/// The cell as the scanners take it. 1,234 among decimal points could mean two things, so it stays unreadable.
std::string respelled(std::string_view cell, char decimal_mark) {
  constexpr std::string_view kTypographicMinus = "\xE2\x88\x92";
  std::string text(cell.substr(cell.size() > 1 && cell[0] == '+' && cell[1] != '-' ? 1 : 0));
  if (text.rfind(kTypographicMinus, 0) == 0) text.replace(0, kTypographicMinus.size(), 1, '-');
  const char other_mark = decimal_mark == '.' ? ',' : '.';
  const std::size_t point = text.find(decimal_mark);
  if (!is_grouped(std::string_view(text).substr(0, point), other_mark)) {
    std::replace(text.begin(), text.end(), other_mark, decimal_mark);
  } else if (point != std::string::npos || text.find(other_mark) != text.rfind(other_mark)) {
    text.erase(std::remove(text.begin(), text.end(), other_mark), text.end());
  }
  return text;
}

template <typename Value, typename Scan>
std::optional<Value> parse_whole(std::string_view cell, char decimal_mark, Scan scan) {
  Value value{};
  const auto fills = [&](std::string_view text) {
    return !text.empty() && scan(text.data(), text.data() + text.size(), value) == text.data() + text.size();
  };
  if (fills(cell) || fills(respelled(cell, decimal_mark))) return value;
  return std::nullopt;
}

/// A number beyond the range of a double becomes zero or infinite.
const char* scan_with_point(const char* first, const char* last, double& value) {
  const auto [end, error] = std::from_chars(first, last, value);
  if (error == std::errc::result_out_of_range) {
    const char* const digits = first + (*first == '-' ? 1 : 0);
    const bool tiny = std::find(digits, end, '-') != end;  // Its exponent is negative.
    value = std::copysign(tiny ? 0.0 : HUGE_VAL, digits == first ? 1.0 : -1.0);
  }
  return error == std::errc::invalid_argument ? nullptr : end;
}

}  // namespace

bool starts_with_date(std::string_view cell) {
  return cell.size() >= 10 && (cell[4] == '-' || cell[4] == '/') && cell[7] == cell[4] &&
         std::all_of(cell.begin(), cell.begin() + 4, is_digit);
}

const char* scan_number(const char* first, const char* last, char decimal_mark, double& value) {
  if (decimal_mark == '.') return scan_with_point(first, last, value);
  const auto belongs = [&](char c) {
    return c == decimal_mark || c == '+' || c == '-' || std::isalnum(static_cast<unsigned char>(c)) != 0;
  };
  std::string text(first, std::find_if_not(first, last, belongs));
  std::replace(text.begin(), text.end(), decimal_mark, '.');
  const char* const end = scan_with_point(text.data(), text.data() + text.size(), value);
  return end == nullptr ? nullptr : first + (end - text.data());
}

const char* scan_stamp(const char* first, const char* last, char decimal_mark, TimeUnit unit, Stamp& stamp_ns) {
  if (starts_with_date({first, static_cast<std::size_t>(last - first)})) {
    return scan_date(first, last, decimal_mark, stamp_ns);
  }
  const bool negative = first != last && *first == '-';
  const char* const whole = first + (negative ? 1 : 0);
  const char* const point = skip_digits(whole, last);
  const bool has_point = point != last && *point == decimal_mark;
  const char* const digits_end = has_point ? skip_digits(point + 1, last) : point;
  if (digits_end - whole == (has_point ? 1 : 0)) return nullptr;
  std::ptrdiff_t exponent = 0;
  const char* const end = scan_exponent(digits_end, last, exponent);

  // The digits down to the nanosecond's place make the integer, and the next one rounds it.
  std::ptrdiff_t wanted = (point - whole) + exponent + static_cast<int>(unit);
  const char* digit = whole;
  for (; digit != digits_end && (digit == point || *digit == '0'); ++digit) wanted -= digit == point ? 0 : 1;
  std::uint64_t size = 0;
  if (digit != digits_end && wanted > kStampDigits) {
    size = kStampOutOfRange;
  } else if (digit != digits_end) {
    for (; wanted >= 0; --wanted) {
      if (digit == point && has_point) ++digit;
      const unsigned value = digit == digits_end ? 0 : *digit++ - '0';
      size = wanted > 0 ? size * 10 + value : size + (value >= 5 ? 1 : 0);
    }
  }
  const auto clamped = static_cast<Stamp>(std::min<std::uint64_t>(size, kStampOutOfRange));
  stamp_ns = negative ? -clamped : clamped;
  return end;
}

std::optional<double> parse_number(std::string_view cell, char decimal_mark) {
  const auto number = parse_whole<double>(cell, decimal_mark, [&](const char* first, const char* last, double& value) {
    return scan_number(first, last, decimal_mark, value);
  });
  if (!number && is_missing_value(cell)) return std::numeric_limits<double>::quiet_NaN();
  return number;
}

std::optional<Stamp> parse_stamp(std::string_view cell, TimeUnit unit, char decimal_mark) {
  return parse_whole<Stamp>(cell, decimal_mark, [&](const char* first, const char* last, Stamp& stamp_ns) {
    return scan_stamp(first, last, decimal_mark, unit, stamp_ns);
  });
}

std::optional<Stamp> parse_time_of_day(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  if (colon != 1 && colon != 2) return std::nullopt;
  return parse_stamp(std::string("1970-01-01T0", 13 - colon).append(cell), TimeUnit::s, ',');
}

std::optional<TimeUnit> epoch_unit(double value) {
  constexpr double kYear2000Ns = 946'684'800e9;
  for (const TimeUnit unit : {TimeUnit::s, TimeUnit::ms, TimeUnit::us, TimeUnit::ns}) {
    const double value_ns = value * std::pow(10.0, static_cast<int>(unit));
    if (value_ns >= kYear2000Ns && value_ns < static_cast<double>(kMaxStamp)) return unit;
  }
  return std::nullopt;
}

const char* to_string(TimeUnit unit) {
  constexpr std::array<const char*, 4> kNames = {"ns", "us", "ms", "s"};
  return kNames[static_cast<std::size_t>(unit) / 3];
}

}  // namespace fastcal::io

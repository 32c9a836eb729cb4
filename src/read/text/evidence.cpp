#include "read/text/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "geometry/quantile.hpp"
#include "io/escape.hpp"

namespace fastcal::io {
namespace {

constexpr double kRoundingError = 0.03;   // In the length of a unit vector written with two decimals.
constexpr double kThreeDecimals = 0.002;  // The same with three.
constexpr double kGravityError = 0.08;    // Of a consumer accelerometer.
constexpr double kRising = 0.5;           // The trend of stamps, whatever their local disorder.
constexpr std::size_t kLongestLead = 3;   // An index, seconds and nanoseconds.

constexpr const char* kQuaternion = "x y z qx qy qz qw";
constexpr const char* kMatrix = "r11 r12 r13 x r21 r22 r23 y r31 r32 r33 z";
constexpr const char* kMatrixByColumns = "r11 r21 r31 _ r12 r22 r32 _ r13 r23 r33 _ x y z";
constexpr const char* kAngles = "x y z roll pitch yaw";
constexpr const char* kPlanar = "x y yaw";

/// A table's numeric columns, counted without the others.
class Numbers {
 public:
  explicit Numbers(const Table& table) : table_(table) {}
  [[nodiscard]] std::size_t size() const { return table_.numeric.size(); }
  [[nodiscard]] std::size_t rows() const { return table_.columns.front().values.size(); }
  const TableColumn& operator[](std::size_t i) const { return table_.columns[table_.numeric[i]]; }

  [[nodiscard]] double length(std::size_t row, std::size_t first, std::size_t count, std::size_t stride = 1) const {
    double sum = 0.0;
    for (std::size_t i = 0; i < count; ++i) sum += std::pow((*this)[first + i * stride].values[row], 2);
    return std::sqrt(sum);
  }

  /// How far these columns are from holding a unit vector, in `percent` of the rows that are not lost.
  [[nodiscard]] double unit_error(std::size_t first, std::size_t count, std::size_t stride = 1,
                                  std::size_t percent = 80) const {
    std::vector<double> errors;
    for (std::size_t row = 0; row < rows(); ++row) {
      const double found = length(row, first, count, stride);
      if (found > 0.0) errors.push_back(std::abs(found - 1.0));
    }
    std::sort(errors.begin(), errors.end());
    return errors.empty() ? 1.0 : errors[std::min(errors.size() * percent / 100, errors.size() - 1)];
  }

  /// The same for the rows and the columns of a 3×3 whose rows start `stride` apart.
  [[nodiscard]] double rotation_error(std::size_t first, std::size_t stride) const {
    double error = 0.0;
    for (std::size_t i = 0; i < 3; ++i)
      error = std::max({error, unit_error(first + stride * i, 3), unit_error(first + i, 3, stride)});
    return error;
  }

  /// The largest range of any of these columns.
  [[nodiscard]] double range(std::size_t first, std::size_t count) const {
    double largest = 0.0;
    for (std::size_t i = 0; i < count; ++i) {
      const std::vector<double> values = (*this)[first + i].sorted();
      if (!values.empty()) largest = std::max(largest, values.back() - values.front());
    }
    return largest;
  }

  [[nodiscard]] bool is_zero(std::size_t first, std::size_t count, std::size_t stride = 1) const {
    for (std::size_t row = 0; row < rows(); ++row) {
      if (length(row, first, count, stride) > 0.0) return false;
    }
    return true;
  }

  [[nodiscard]] Columns place(const std::string& list) const {
    const Columns named = parse_columns(list);
    Columns columns(table_.columns.size());
    for (std::size_t i = 0; i < named.size(); ++i) columns[table_.numeric[i]] = named[i];
    return columns;
  }

 private:
  const Table& table_;
};

bool rises(const TableColumn& column) { return column.values.size() == 1 || column.trend() > kRising; }

/// "t[s] t[ns]" and the like, when the two columns are whole seconds and their remainder.
std::optional<std::string> name_stamp_pair(const TableColumn& seconds, const TableColumn& remainder) {
  const std::vector<double> values = remainder.sorted();
  if (!seconds.is_whole() || seconds.is_index() || seconds.trend() < 0.0 || !remainder.is_whole() ||
      remainder.is_index() || values.empty() || values.front() < 0.0) {
    return std::nullopt;
  }
  if (values.back() >= 1e7 && values.back() < 1e9) return "t[s] t[ns] ";
  if (values.back() >= 1e5 && values.back() < 1e6) return "t[s] t[us] ";
  return std::nullopt;
}

/// Names the `count` columns before the pose, when they make sense as a stamp and an index.
std::optional<std::string> name_lead(const Numbers& numbers, std::size_t count) {
  if (count == 0) return "";
  if (count == 1) return "t ";
  const auto counts_rows = [](const TableColumn& column) { return column.is_whole() && rises(column); };
  auto pair = name_stamp_pair(numbers[count - 2], numbers[count - 1]);
  if (count == 3) return pair && counts_rows(numbers[0]) ? "_ " + *pair : std::optional<std::string>();
  if (numbers[0].is_index() && rises(numbers[1])) return "_ t ";
  if (pair) return pair;
  if (numbers[1].is_index() && rises(numbers[0])) return "t _ ";
  if (counts_rows(numbers[0]) && !numbers[1].is_whole() && numbers[1].trend() > kRising &&
      epoch_unit(numbers[1].values.front())) {
    return "_ t ";
  }
  return std::nullopt;
}

/// A layout whose rotation the values confirm. Where a shifted one fits too, as it can at rest, the one that explains
/// more columns wins unless it fits clearly worse.
std::string best_confirmed(const Numbers& numbers) {
  std::string best;
  double tolerance = kRoundingError;
  for (const bool matrix : {true, false}) {  // A matrix at rest also holds unit quaternions, so it comes first.
    for (std::size_t lead = 0; lead <= kLongestLead && lead + (matrix ? 12 : 7) <= numbers.size(); ++lead) {
      const double error = matrix ? numbers.rotation_error(lead, 4) : numbers.unit_error(lead + 3, 4);
      const auto lead_names = name_lead(numbers, lead);
      if (!lead_names || error > tolerance || (!best.empty() && !rises(numbers[0]))) continue;
      const bool by_columns =
          matrix && lead + 16 <= numbers.size() && numbers.is_zero(lead + 3, 3, 4) && !numbers.is_zero(lead + 12, 3);
      best = *lead_names + (by_columns ? kMatrixByColumns : matrix ? kMatrix : kQuaternion);
      tolerance = error + kThreeDecimals;
    }
    if (!best.empty()) break;
  }
  return best;
}

/// An accelerometer reads gravity and its own noise: a vector of steady length, in m/s² or in g, that is never smooth.
bool is_accelerometer(const Numbers& numbers, std::size_t first) {
  constexpr double kLeastRoughness = 3e-4;  // Of the length, from row to row.
  constexpr std::size_t kLeastRows = 50;
  std::vector<double> lengths;
  std::vector<double> roughness;
  for (std::size_t row = 1; row + 1 < numbers.rows(); ++row) {
    const auto length = [&](std::size_t at) { return numbers.length(at, first, 3); };
    if (!std::isfinite(length(row - 1) + length(row) + length(row + 1))) continue;
    lengths.push_back(length(row));
    roughness.push_back(std::abs(length(row - 1) - 2.0 * length(row) + length(row + 1)));
  }
  const double typical = quantile(lengths, 0.5);
  const double gravity = typical < 3.0 ? 1.0 : kStandardGravity;
  return lengths.size() >= kLeastRows && std::abs(typical / gravity - 1.0) < kGravityError &&
         quantile(roughness, 0.5) > kLeastRoughness * gravity * (gravity == 1.0 ? 10.0 : 1.0);
}

/// A stamp and a pose in a rarer order, whose rotation the values confirm closely.
std::string confirmed_in_other_order(const Numbers& numbers) {
  constexpr const char* kRotation = "r11 r12 r13 r21 r22 r23 r31 r32 r33";
  const auto is_rotation = [&](std::size_t first) { return numbers.rotation_error(first, 3) < kThreeDecimals; };
  if (numbers.size() < 8 || !rises(numbers[0])) return "";
  // At rest a matrix is one in several places.
  if (numbers.size() >= 13 && is_rotation(1) != is_rotation(4))
    return is_rotation(1) ? fmt::format("t {} x y z", kRotation) : fmt::format("t x y z {}", kRotation);
  if ((numbers.size() >= 10 && is_rotation(1)) || numbers.unit_error(1, 4) > kThreeDecimals) return "";
  // An IMU's log may begin with its attitude too.
  for (std::size_t first = 1; first + 3 <= numbers.size(); ++first) {
    if (is_accelerometer(numbers, first)) return "";
  }
  return "t qx qy qz qw x y z";
}

/// A fast IMU's increments: tiny angles, and a velocity that is gravity times the interval in most rows.
bool are_increments(const Numbers& numbers) {
  constexpr double kLongestInterval = 0.0101;
  constexpr double kFastestTurn = 10.0;  // rad/s
  const double interval = guess_time_unit(numbers[0]).spacing;
  std::vector<double> excess;
  for (std::size_t row = 0; row < numbers.rows(); ++row) {
    const double gravity = numbers.length(row, 4, 3) / (kStandardGravity * interval);
    if (std::isfinite(gravity)) excess.push_back(std::abs(gravity - 1.0));
  }
  return interval < kLongestInterval && !excess.empty() && quantile(excess, 0.75) < kGravityError &&
         numbers.range(1, 3) < kFastestTurn * interval;
}

/// Within one place on the globe, degrees change in their third decimal and heights in metres.
bool looks_geodetic(const Numbers& numbers, std::size_t first) {
  const double range = numbers.range(first, 2);
  return range > 0.0 && range < 0.05 && numbers.range(first + 2, 1) > 50.0 * range && numbers[first].decimals >= 7 &&
         std::abs(numbers[first].values.front()) > 1.0 && std::abs(numbers[first].values.front()) < 90.0;
}

/// A layout that only the number of columns speaks for.
std::string by_count(const Numbers& numbers) {
  if (numbers.size() == 8 && numbers.is_zero(4, 4))
    return std::string("t ") + kQuaternion;  // Lost so far, or has none.
  if (numbers.size() == 12 && numbers.is_zero(0, 12)) return kMatrix;
  for (std::size_t lead = 1; lead <= 2; ++lead) {
    if (numbers.size() != lead + 6 && numbers.size() != lead + 3) continue;
    const auto lead_names = name_lead(numbers, lead);
    if (lead_names && rises(numbers[0])) return *lead_names + (numbers.size() == lead + 6 ? kAngles : kPlanar);
  }
  return {};
}

/// Seven columns, the first rising and the last four of length 1, are also a robot 1 m up that has hardly turned.
/// They hold a quaternion if the length stays at 1 although its parts change by far more than that could hide.
bool seven_hold_quaternion(const Numbers& numbers) {
  constexpr double kMargin = 30.0;
  const double range = numbers.range(3, 4);
  const double error = numbers.unit_error(3, 4, 1, 100);
  return numbers.range(3, 1) > 0.0 ? range * range > kMargin * error : range > 0.0 && numbers[3].values.front() == 0.0;
}

/// A column that starts like a number and is none: a stamp in a form we do not know, or a number with a stray mark.
const TableColumn* find_unreadable(const Table& table) {
  for (const TableColumn& column : table.columns) {
    const std::size_t start = column.first_text.find_first_not_of("+-.[(");
    const bool starts_like_number = start != std::string::npos && is_digit(column.first_text[start]);
    if (column.kind == TableColumn::Kind::text && starts_like_number) return &column;
  }
  return nullptr;
}

}  // namespace

Guess guess_pose_columns(const Table& table, bool has_times_file) {
  const Numbers numbers(table);
  std::string list = best_confirmed(numbers);
  const std::string counted = by_count(numbers);
  if (numbers.size() == 7 && !list.empty() && !counted.empty()) {
    if (epoch_unit(numbers[0].values.back())) {
      list.clear();
    } else if (!has_times_file && !seven_hold_quaternion(numbers)) {
      return {{}, fmt::format(R"(its 7 columns could be "{}" or "{}")", counted, list)};
    }
  }
  const bool confirmed = !list.empty();
  if (!confirmed && numbers.size() == 7 && !counted.empty() &&
      is_accelerometer(numbers, 1) != is_accelerometer(numbers, 4)) {
    return {numbers.place(is_accelerometer(numbers, 1) ? "t ax ay az gx gy gz" : "t gx gy gz ax ay az"),
            "only gravity in three of the columns shows that it is an IMU"};
  }
  if (!confirmed && numbers.size() == 7 && !counted.empty() && are_increments(numbers))
    return {numbers.place("t gx gy gz ax ay az"), "only the size of the last three columns shows that it is an IMU"};
  if (const std::string other = confirmed || !counted.empty() ? "" : confirmed_in_other_order(numbers);
      !other.empty() && find_unreadable(table) == nullptr)
    return {numbers.place(other), "only the place of its rotation shows that order"};
  if (!confirmed && numbers.size() >= 4 && looks_geodetic(numbers, 1)) {
    return {
        {},
        R"(its columns look like degrees on the globe, for which the names are "t lat lon alt", and "roll pitch heading")"};
  }
  if (!confirmed && numbers.size() == 6) {
    return {{},
            R"(found 6 columns of numbers, which could be "x y z rx ry rz" (a rotation vector), )"
            R"("rx ry rz x y z" (OpenCV's rvec and tvec), "x y z roll pitch yaw" or other angles)",
            true};
  }
  Guess guess{numbers.place(confirmed ? list : counted), {}};
  if (confirmed && !has(guess.columns, Role::time) && is_time_of_day(table.columns.front()))
    guess.columns.front().role = Role::time;
  const TableColumn* unreadable = find_unreadable(table);
  if (unreadable != nullptr && !(confirmed && has(guess.columns, Role::time))) {
    return {{}, fmt::format("found {}, expected a number or an ISO 8601 time", excerpt(unreadable->first_text))};
  }
  if (!confirmed && counted.empty()) {
    return {{},
            fmt::format(R"(found {} columns of numbers, expected "t {}" with a unit quaternion, a 3x4 or 4x4 matrix, )"
                        R"("t {}" or "t {}")",
                        numbers.size(), kQuaternion, kAngles, kPlanar)};
  }
  const auto last = table.numeric.rbegin();
  if (has(guess.columns, Role::roll) && is_within_unit_ball(table, {last[2], last[1], last[0]}))
    guess.doubt = "the angles could also be a quaternion with a column missing";
  return guess;
}

bool is_within_unit_ball(const Table& table, const std::array<std::size_t, 3>& columns) {
  for (std::size_t row = 0; row < table.columns.front().values.size(); ++row) {
    const auto value = [&](std::size_t i) { return table.columns[columns[i]].values[row]; };
    if (std::hypot(value(0), value(1), value(2)) > 1.0 + kRoundingError) return false;
  }
  return true;
}

bool is_time_of_day(const TableColumn& column) { return parse_time_of_day(column.first_text).has_value(); }

bool is_accelerometer(const Table& table, std::size_t first) { return is_accelerometer(Numbers(table), first); }

Guess guess_stamp_columns(const Table& table) {
  const Numbers numbers(table);
  if (numbers.size() == 1) return {numbers.place("t"), {}};
  if (const auto names = name_lead(numbers, 2)) return {numbers.place(*names), {}};
  if (!numbers[0].is_whole() || epoch_unit(numbers[0].values.front()).value_or(TimeUnit::s) != TimeUnit::s) {
    return {numbers.place("t"), {}};
  }
  return {{}, fmt::format("found {} columns of numbers, expected one stamp on each line", numbers.size())};
}

bool is_possible_rate(double spacing, TimeUnit unit) {
  constexpr double kShortest = 2e-5;  // Seconds: 50 kHz.
  constexpr double kLongest = 100.0;
  const double seconds = spacing * std::pow(10.0, static_cast<int>(unit) - static_cast<int>(TimeUnit::s));
  return spacing == 0.0 || (seconds >= kShortest && seconds <= kLongest);
}

TimeUnitGuess guess_time_unit(const TableColumn& stamps) {
  constexpr double kSlowest = 2.0;  // Seconds between rows. Slower than this, the next smaller unit is likelier.
  const std::vector<double> values = stamps.sorted();
  TimeUnitGuess guess;
  if (values.empty()) return guess;

  // The median over long steps sees past repeats, bursts and gaps.
  const std::size_t lag = std::max<std::size_t>(values.size() / 8, 1);
  std::vector<double> steps;
  for (std::size_t i = lag; i < values.size(); ++i) steps.push_back(values[i] - values[i - lag]);
  std::sort(steps.begin(), steps.end());
  if (!steps.empty()) guess.spacing = steps[steps.size() / 2] / static_cast<double>(lag);

  const auto spacing_s = [&] { return guess.spacing * std::pow(10.0, static_cast<int>(guess.unit) - 9); };
  const std::optional<TimeUnit> epoch = epoch_unit(values[values.size() / 2]);
  if (epoch && is_possible_rate(guess.spacing, *epoch)) {
    guess.unit = *epoch;
    guess.certain = spacing_s() < kSlowest;
    return guess;
  }
  while (guess.unit != TimeUnit::ns && spacing_s() >= kSlowest) {
    guess.unit = static_cast<TimeUnit>(static_cast<int>(guess.unit) - 3);
  }
  guess.certain = guess.unit == TimeUnit::s && (guess.spacing < 1.0 || !stamps.is_whole());
  return guess;
}

}  // namespace fastcal::io

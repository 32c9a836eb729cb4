#include "read/text/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <complex>

#include "geometry/quantile.hpp"
#include "geometry/rotation.hpp"
#include "read/text/evidence.hpp"

namespace fastcal::io {
namespace {

/// Whether a vehicle's yaw runs clockwise from north, or else anticlockwise from east, going by its course. Empty when
/// the sample does not say. `columns` hold a position and a rotation.
// The course is the yaw plus a constant one way round, and the constant less the yaw the other.
std::optional<bool> runs_clockwise(const Table& table, const Columns& columns) {
  constexpr double kLeastTravelM = 2.0;
  constexpr double kClearLead = 0.1;
  constexpr double kFacingForwards = 0.2;  // On a straight, only that can decide.
  const auto values = [&](Role role, std::size_t row) {
    const std::size_t i = find(columns, role);
    return i < columns.size() ? columns[i].factor * table.columns[i].values[row] : 0.0;
  };
  const bool geodetic = has(columns, Role::lat);
  const auto step_between = [&](std::size_t from, std::size_t to) -> std::complex<double> {
    constexpr double kMetresInDegree = 111e3;
    const auto change = [&](Role role) { return values(role, to) - values(role, from); };
    if (!geodetic) return {change(Role::x), change(Role::y)};
    return kMetresInDegree *
           std::complex(change(Role::lon) * std::cos(values(Role::lat, to) * kDegree), change(Role::lat));
  };
  const auto yaw = [&](std::size_t row) {
    const Quaternion q(values(Role::qw, row), values(Role::qx, row), values(Role::qy, row), values(Role::qz, row));
    return has(columns, Role::qw) ? to_roll_pitch_yaw(q.normalized()).z() : values(Role::yaw, row);
  };
  std::complex<double> anticlockwise;
  std::complex<double> clockwise;
  double travel = 0.0;
  const std::size_t rows = table.columns.front().values.size();
  for (std::size_t from = 0, row = 1; row < rows; ++row) {
    const std::complex<double> step = step_between(from, row);
    if (std::abs(step) < 0.1 * kLeastTravelM) continue;
    from = row;
    if (!std::isfinite(std::abs(step) + yaw(row))) continue;
    anticlockwise += step * std::polar(1.0, -yaw(row));
    clockwise += step * std::polar(1.0, yaw(row) - 0.5 * kPi);
    travel += std::abs(step);
  }
  const auto merit = [&](const std::complex<double>& sum) {
    return (std::abs(sum) + kFacingForwards * sum.real()) / travel;
  };
  if (travel < kLeastTravelM || std::max(merit(clockwise), merit(anticlockwise)) < 0.8) return std::nullopt;
  const double lead = merit(clockwise) - merit(anticlockwise);
  return std::abs(lead) > kClearLead ? std::optional(lead > 0.0) : std::nullopt;
}

/// True when the angles are too large, and change too fast, to be radians.
bool looks_like_degrees(const TableColumn& angles, Role role) {
  constexpr double kFastTurn = 0.5;  // Radians between rows.
  const std::vector<double> values = angles.sorted();
  if (values.empty() || std::max(-values.front(), values.back()) <= kLargestWrappedAngle) return false;
  // Only a yaw is ever left unwrapped, and it then starts within a turn.
  if (role != Role::yaw || std::abs(angles.values.front()) > kLargestWrappedAngle) return true;
  const auto is_fast = [](double before, double after) { return std::abs(after - before) > kFastTurn; };
  return std::adjacent_find(angles.values.begin(), angles.values.end(), is_fast) != angles.values.end();
}

class OpenUnits {
 public:
  OpenUnits(const LineReader& file, const Table& table, Layout& layout) : file_(file), table_(table), layout_(layout) {}

  void settle_stamps(bool unit_pinned) {
    constexpr std::size_t kRowsForTrend = 8;
    const std::size_t index = find(layout_.columns, Role::time);
    const TableColumn& stamps = table_.columns[index];
    Column& column = layout_.columns[index];
    if (stamps.values.size() >= kRowsForTrend && stamps.trend() < -kSteadyTrend) {
      throw row_error(fmt::format("the stamps in column {} fall, expected the oldest row first", index + 1));
    }
    if (const std::size_t second = find(layout_.columns, Role::subsecond); second < layout_.columns.size()) {
      if (stamps.is_whole() || layout_.pinned) return;
      layout_.columns[second] = {};  // The same time again, in another unit.
    }
    if (stamps.kind == TableColumn::Kind::date || is_time_of_day(stamps) || column.factor != 1.0) return;
    const TimeUnitGuess guess = guess_time_unit(stamps);
    const std::string stated = column.unit;
    if (!stated.empty() &&
        (unit_pinned || guess.unit == column.time_unit || is_possible_rate(guess.spacing, column.time_unit))) {
      return;
    }
    if (!is_possible_rate(guess.spacing, guess.unit)) {
      throw row_error(fmt::format(
          R"(found stamps {:.4g} apart, which is no sensor's rate in s, ms, us or ns; --columns "t[s]" pins the unit)",
          guess.spacing));
    }
    column.set_unit(to_string(guess.unit));
    if (guess.certain && stated.empty()) return;
    warn(fmt::format(
        R"(stamps {:.4g} apart are taken to be in {}{}; --columns "t[{}]" pins the unit (s, ms, us or ns))",
        guess.spacing, column.unit, stated.empty() ? "" : ", although the header says " + stated, column.unit));
  }

  /// Receivers and autopilots log whole numbers: of 1e-7 degrees, and of millimetres.
  void settle_fixes() {
    Columns& columns = layout_.columns;
    const std::size_t lat = find(columns, Role::lat);
    if (lat == columns.size() || !columns[lat].unit.empty()) return;
    const double typical = quantile(table_.columns[lat].sorted(), 0.5);
    if (std::abs(typical) <= 90.0) return;
    if (!table_.columns[lat].is_whole()) {
      throw row_error(
          fmt::format("found the latitude {:.10g}, expected degrees from -90 to 90: it may be the longitude, or in "
                      "degrees and minutes",
                      typical));
    }
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (columns[i].unit.empty() && table_.columns[i].is_whole() && !columns[i].set_unit("e7"))
        columns[i].set_unit("mm");
    }
    warn(fmt::format(
        R"(its fixes are whole numbers, taken to be in 1e-7 degrees and millimetres; --columns "{}" pins that)",
        to_string(counted_columns(table_, layout_), true)));
  }

  void settle_angles() {
    bool degrees = false;
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      const Column& column = layout_.columns[i];
      degrees = degrees || (is_angle(column.role) && column.unit.empty() && !layout_.pinned &&
                            looks_like_degrees(table_.columns[i], column.role));
    }
    if (!degrees) return;
    for (Column& column : layout_.columns) {
      if (is_angle(column.role) && column.unit.empty()) column.set_unit("deg");
    }
    if (has(layout_.columns, Remark::heading)) return;
    warn(R"(the angles are taken to be in degrees, going by their size; --columns "yaw[deg]" or "yaw[rad]" pins it)");
  }

  /// A car's bus gives it in degrees a second, and no vehicle spins by a full turn in one.
  void settle_yaw_rate() {
    constexpr double kMoreThanGlitches = 0.01;
    const std::size_t i = std::min(find(layout_.columns, Role::wz), find(layout_.columns, Role::gz));
    if (!holds_twist(layout_.columns) || layout_.pinned || !layout_.columns[i].unit.empty()) return;
    const std::vector<double> rates = table_.columns[i].sorted();
    if (std::max(-quantile(rates, kMoreThanGlitches), quantile(rates, 1.0 - kMoreThanGlitches)) <= 2.0 * kPi) return;
    layout_.columns[i].set_unit("deg/s");
    warn(R"(the yaw rate is taken to be in degrees a second, going by its size; --columns "yaw_rate[rad/s]" says )"
         "otherwise");
  }

  /// A heading is in degrees clockwise from north, and so is a yaw beside north, east and down. Any other runs
  /// anticlockwise from east. The course may show otherwise.
  void settle_compass() {
    Columns& columns = layout_.columns;
    const bool heading = has(columns, Remark::heading);
    const bool on_earth = has(columns, Role::lat) || has(columns, Remark::on_map);
    const SensorKind kind = sensor_kind(columns);
    if ((!heading && !on_earth) || kind == SensorKind::position || holds_twist(columns)) return;
    Columns in_degrees = columns;
    for (Column& column : in_degrees) {
      if (heading && is_angle(column.role) && column.unit.empty()) column.set_unit("deg");
    }
    const std::size_t yaw = find(columns, Role::yaw);
    const bool large = heading && (columns[yaw].unit == "deg" || looks_like_degrees(table_.columns[yaw], Role::yaw));
    const auto course = [&](const Columns& read_as) {
      return kind == SensorKind::pose ? runs_clockwise(table_, read_as) : std::nullopt;
    };
    std::optional<bool> clockwise = course(in_degrees);
    if (large || !course(columns) || (clockwise && on_earth && course(columns) != clockwise)) {
      if (large || clockwise || on_earth) columns = in_degrees;
    } else {
      clockwise = course(columns);
    }
    const std::size_t z = find(columns, Role::z);
    const bool down = z < columns.size() && columns[z].remark == Remark::on_map && columns[z].factor < 0.0 &&
                      find(columns, Role::y) < find(columns, Role::x);
    layout_.north_east_down = clockwise.value_or((down && !layout_.pinned) || (heading && (large || on_earth)));
    if (layout_.north_east_down) {
      warn(fmt::format(
          "its {} runs clockwise from north, as on a compass, so the body's axes are forward-right-down{}",
          heading ? "heading" : "yaw",
          has(columns, Role::x) ? ", with x east, y north and z up. A grid's north must be the heading's" : ""));
    } else if (heading) {
      columns[yaw].remark = Remark::none;
    }
  }

 private:
  [[nodiscard]] Error row_error(const std::string& message) const {
    return file_.error(message, table_.first_row_line);
  }
  void warn(const std::string& message) { layout_.warnings.push_back(file_.located(message)); }

  const LineReader& file_;
  const Table& table_;
  Layout& layout_;
};

}  // namespace

void settle_units(const LineReader& file, const Table& table, bool time_unit_pinned, Layout& layout) {
  OpenUnits units(file, table, layout);
  if (layout.is_stamped()) units.settle_stamps(time_unit_pinned);
  units.settle_fixes();
  units.settle_angles();
  units.settle_yaw_rate();
  units.settle_compass();
}

}  // namespace fastcal::io

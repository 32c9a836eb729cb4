#include "read/text/header.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "read/text/evidence.hpp"

namespace fastcal::io {
namespace {

using Words = std::vector<std::string>;

/// Puts each name over its column. False, changing nothing, when their numbers do not match.
bool line_up(const Table& table, Words& names) {
  Words given = names;
  while (!given.empty() && given.back().empty()) given.pop_back();
  if (given.size() > table.numeric.back() && given.size() <= table.columns.size()) {
    names.resize(table.columns.size());
    return true;
  }
  given.erase(std::remove(given.begin(), given.end(), ""), given.end());
  // R leaves the index without a name, and RTKLIB the week before its seconds.
  if (given.size() + 1 == table.filled.size() &&
      (table.columns[table.filled.front()].is_index() || (!given.empty() && given[0] == "GPST"))) {
    given.emplace(given.begin());
  }
  if (given.size() != table.filled.size()) return false;
  names.assign(table.columns.size(), "");
  for (std::size_t i = 0; i < given.size(); ++i) names[table.filled[i]] = given[i];
  return true;
}

/// Three parts of a quaternion cannot be longer than 1.
bool are_too_long_for_quaternion(const Table& table, const Columns& columns) {
  if (has(columns, Role::qw) || !has(columns, Role::qx) || !has(columns, Role::qy) || !has(columns, Role::qz))
    return false;
  return !is_within_unit_ball(table, {find(columns, Role::qx), find(columns, Role::qy), find(columns, Role::qz)});
}

/// Beside x, y and z, three more columns side by side are angles, whatever they are called.
void name_angles(const Table& table, Header& header) {
  Columns& columns = header.columns;
  if (!has(columns, Role::x) || !has(columns, Role::y) || !has(columns, Role::z) ||
      (header.names_sample() && sensor_kind(columns) == SensorKind::pose))
    return;
  if (are_too_long_for_quaternion(table, columns)) {
    for (int i = 0; i < 3; ++i) {
      Column& column = columns[find(columns, offset(Role::qx, i))];
      column.role = offset(Role::roll, i), column.remark = Remark::any_order;
    }
    return;
  }
  std::vector<std::size_t> rest;
  for (const std::size_t i : table.numeric) {
    const bool is_stamp =
        (columns[i].role >= Role::time && table.columns[i].is_index()) ||
        (family_of(columns[i].role) == Role::time && (rest.size() != 2 || has(columns, Role::subsecond)));
    const bool may_be_angle = columns[i].remark != Remark::irrelevant && !table.columns[i].is_whole();
    if (columns[i].role > Role::z && !is_stamp && may_be_angle) rest.push_back(i);
  }
  const auto is_taken = [&](std::size_t i) {
    return columns[i].role < Role::time && columns[i].role != Role::qw && !is_angle(columns[i].role);
  };
  if (rest.size() != 3 || rest[2] != rest[0] + 2 || std::any_of(rest.begin(), rest.end(), is_taken)) return;
  for (int i = 0; i < 3; ++i) {
    const std::string unit = std::exchange(columns[rest[i]], {}).unit;
    columns[rest[i]].role = offset(Role::roll, i);
    columns[rest[i]].remark = Remark::any_order;
    columns[rest[i]].set_unit(unit);
  }
}

/// Kalibr's alpha is an accelerometer, and another's is an angular acceleration. Gravity tells.
void name_accelerometer(const Table& table, Header& header) {
  Columns& columns = header.columns;
  if (sensor_kind(columns) != SensorKind::gyro || !header.names_sample()) return;
  for (std::size_t first = 0; first + 3 <= table.numeric.size(); ++first) {
    const auto column = [&](std::size_t axis) -> Column& { return columns[table.numeric[first + axis]]; };
    const auto is_free = [&](std::size_t axis) {
      return column(axis).role == Role::none || column(axis).role <= Role::z;
    };
    if (!is_free(0) || !is_free(1) || !is_free(2) || !is_accelerometer(table, first)) continue;
    for (int axis = 0; axis < 3; ++axis) (column(axis) = {}).role = offset(Role::ax, axis);
    return;
  }
}

/// Beside a speed and no other part of a pose, w is the yaw rate.
void name_yaw_rate(Columns& columns) {
  if (has(columns, Role::vx) && has(columns, Role::qw) && !has(columns, Role::qx) && !has(columns, Role::x) &&
      !has(columns, Role::wz))
    columns[find(columns, Role::qw)].role = Role::wz;
}

/// Xsens's SampleTimeFine counts at 10 kHz, but microseconds on a DOT, whose rows come at up to 120 Hz.
void name_ticks(const Table& table, Header& header) {
  constexpr double kLeastMicroseconds = 8000.0;
  const std::size_t time = find(header.columns, Role::time);
  if (time < header.names.size() && header.names[time] == "SampleTimeFine" &&
      guess_time_unit(table.columns[time]).spacing < kLeastMicroseconds)
    header.columns[time].set_unit("10000hz");
}

/// Names that have single blanks within them, and more between them, with tabs there.
std::string with_tabs(std::string text) {
  for (std::size_t gap = 0; (gap = text.find("  ", gap)) != std::string::npos;)
    text.replace(gap, text.find_first_not_of(' ', gap) - gap, 1, '\t');
  return text;
}

void keep_better(Header& best, Header&& other) {
  const auto merit = [](const Header& header) {
    return std::tuple(header.names_sample() && (header.fits || sensor_kind(header.columns) == SensorKind::pose),
                      header.fits, header.known_names());
  };
  if (merit(other) > merit(best)) best = std::move(other);
}

}  // namespace

std::size_t Header::known_names() const {
  return static_cast<std::size_t>(
      std::count_if(columns.begin(), columns.end(), [](const Column& column) { return column.role != Role::none; }));
}

Header read_header(const Table& table, const Title& title, std::string_view units) {
  Header best;
  for (const char separator : {table.separator, ',', '\t', kBlanks}) {
    const bool aligned = separator == '\t' && table.separator == kBlanks;
    Words names = header_words(aligned ? with_tabs(title.text) : title.text, separator);
    Words unit_names = header_words(units, separator);
    const bool fits = line_up(table, names);
    Header header{title, name_columns(names), fits};
    if (fits && line_up(table, unit_names)) {
      for (std::size_t i = 0; i < names.size(); ++i) {
        unit_names[i].erase(
            std::remove_if(unit_names[i].begin(), unit_names[i].end(),
                           [](char c) { return std::string_view("[]()").find(c) != std::string_view::npos; }),
            unit_names[i].end());
        header.columns[i].set_unit(unit_names[i]);
      }
    }
    // KUKA's status and turn bits.
    if (fits && names.size() > 2 && names[names.size() - 2] == "S" && names.back() == "T") header.columns.back() = {};
    if (fits) name_angles(table, header), name_accelerometer(table, header), name_yaw_rate(header.columns);
    if (fits) header.names = names, name_ticks(table, header);
    keep_better(best, std::move(header));
  }
  return best;
}

Header find_header(const Table& table) {
  Header best;
  std::string_view below;
  for (auto title = table.titles.rbegin(); title != table.titles.rend(); ++title) {
    keep_better(best, read_header(table, *title, below));
    below = title->text;
  }
  return best;
}

}  // namespace fastcal::io

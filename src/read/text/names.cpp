#include "read/text/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "read/text/claims.hpp"

namespace fastcal::io {
namespace {

using Words = std::vector<std::string>;

/// Gives each role to the name with the strongest claim.
Columns assign_roles(const Words& names, std::vector<Name> parts, bool is_list, bool is_wide) {
  Habits habits = habits_of(parts, is_wide);
  habits.is_list = is_list;

  Columns columns(names.size());
  bool paired = false;
  std::array<int, index_of(Role::none)> strongest{};
  std::array<std::size_t, index_of(Role::none)> holders{};
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto [role, strength, remark, axis, negated] = claim(parts[i], habits);
    if (remark == Remark::irrelevant || role == Role::sigma) columns[i].remark = Remark::irrelevant;
    Column column;
    column.role = role;
    column.remark = remark;
    column.axis = axis;
    if (role == Role::none && remark == Remark::none && !names[i].empty()) columns[i].remark = Remark::unnamed;
    if (role == Role::none && is_unit(parts[i].unit)) columns[i].unit = parts[i].unit;
    if (negated) column.factor = -1.0;
    if (role == Role::none) continue;
    if (!parts[i].unit.empty() && !column.set_unit(parts[i].unit)) {
      if (role < Role::sigma) columns[i].role_but_for_unit = role;
      continue;
    }
    std::size_t& holder = holders[index_of(role)];
    if (strength > strongest[index_of(role)]) {
      if (strongest[index_of(role)] > 0) columns[holder] = {};
      if (role == Role::time && std::exchange(paired, false)) columns[find(columns, Role::subsecond)] = {};
      columns[i] = column;
      holder = i;
      strongest[index_of(role)] = strength;
    } else if (role == Role::time && !paired && parts[i].words == parts[holder].words && !column.unit.empty() &&
               !columns[holder].unit.empty() && column.time_unit != columns[holder].time_unit) {
      columns[i] = column;  // A pair such as sec and nanosec.
      const std::size_t finer = column.time_unit < columns[holder].time_unit ? i : std::exchange(holder, i);
      columns[finer].role = Role::subsecond;
      paired = true;
    } else if (role == Role::time && remark == Remark::step) {
      columns[i].remark = Remark::step;  // The other end of each step.
    } else if (strength == strongest[index_of(role)] && role < Role::sigma && remark != Remark::by_datum) {
      columns[holder].rival = excerpt(names[holder]) + " and " + excerpt(names[i]);
    }
  }
  return columns;
}

}  // namespace

Words header_words(std::string_view line, char separator) {
  line = trimmed(line);
  line.remove_prefix(std::min(line.find_first_not_of("#%/"), line.size()));
  Cells cells;
  split(line, separator, cells);
  Words words;
  for (const std::string_view cell : cells) {
    const bool continues = separator == kBlanks && !words.empty() && !cell.empty() &&
                           (cell.front() == '[' || cell.front() == '(' ||
                            words.back().find_last_of("[(") + 1 > words.back().find_last_of("])") + 1);
    if (continues) {
      words.back().append(" ").append(cell);
    } else if (!words.empty() || cell.empty() || cell.back() != ':') {  // Not the label in "Format: t x y ...".
      words.emplace_back(cell);
    }
  }
  return words;
}

Columns name_columns(const Words& names, bool is_list) {
  std::vector<Name> parts(names.size());
  std::transform(names.begin(), names.end(), parts.begin(), take_apart);
  Columns usual = assign_roles(names, parts, is_list, false);
  const bool names_sample = missing_names(usual).empty();
  const SensorKind kind = sensor_kind(usual);
  if (names_sample && kind == SensorKind::pose) return usual;

  // Rarer spellings may complete a sample, but not put another in its place.
  if (!is_list && has(usual, Role::z) && !has(usual, Role::sigma)) mark_angles(parts);
  Columns wide = assign_roles(names, parts, is_list, true);
  const bool is_more = sensor_kind(wide) == SensorKind::pose
                           ? !holds_twist(wide)
                           : sensor_kind(wide) == SensorKind::imu && !has_position(kind);
  const bool has_rivals = std::any_of(wide.begin(), wide.end(), [](const Column& one) { return !one.rival.empty(); });
  return missing_names(wide).empty() && !has_rivals && (!names_sample || is_more) ? wide : usual;
}

Columns parse_columns(std::string_view list) {
  std::string spaced(list);
  std::replace(spaced.begin(), spaced.end(), ',', ' ');
  const Words names = header_words(spaced, kBlanks);
  Columns columns = name_columns(names, true);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const bool negated = !names[i].empty() && names[i].front() == '-';
    if (names[i] != "_" && (columns[i].role == Role::none || (negated && columns[i].role >= Role::time))) {
      throw Error(
          fmt::format("--columns: {} is unknown or repeated; expected t, x y z, qx qy qz qw, roll pitch yaw, "
                      "rx ry rz, turns such as rz1 ry2 rx3, r11 to r33, lat lon alt, heading, sigma, gx gy gz, ax ay "
                      "az, speed, yaw_rate, or _ to skip a column, "
                      "with any unit as in t[ms] or yaw[deg]",
                      excerpt(names[i])));
    }
    if (negated) columns[i].factor = -columns[i].factor;
  }
  const auto factors = std::count_if(columns.begin(), columns.end(), [](const Column& one) { return one.axis != 0; });
  if (factors % 3 != 0) throw Error("--columns: a product of turns needs all three, as in rz1 ry2 rx3");
  return columns;
}

}  // namespace fastcal::io

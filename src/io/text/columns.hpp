#pragma once

// What columns mean, going by their names in a header or in --columns.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/text/cells.hpp"
#include "io/text/numbers.hpp"

namespace fastcal::io {

/// Those before `time` are the numbers of a pose.
enum class Role : std::uint8_t {
  // clang-format off
  x, y, z, qx, qy, qz, qw, roll, pitch, yaw, r11, r12, r13, r21, r22, r23, r31, r32, r33,
  time, subsecond, child_frame, world_frame, none
  // clang-format on
};

constexpr std::size_t index_of(Role role) { return static_cast<std::size_t>(role); }
inline bool is_angle(Role role) { return role >= Role::roll && role <= Role::yaw; }

/// Somewhat over a full turn: an angle in radians gets there only when it is not wrapped.
inline constexpr double kLargestWrappedAngle = 6.3;

struct Column {
  Role role = Role::none;
  std::string unit;     ///< Empty when the name gives none.
  double factor = 1.0;  ///< To metres or radians; negative for a column that is to be negated.
  TimeUnit time_unit = TimeUnit::s;
  std::string rival;  ///< Names the columns, when another one has as good a claim to the role.

  /// False, changing nothing, when `name` is no unit for this role.
  bool set_unit(const std::string& name);
};

using Columns = std::vector<Column>;

enum class RotationForm { quaternion, matrix, angles };

/// The words of a header without its comment sign, a unit in brackets staying with the word before it.
std::vector<std::string> header_words(std::string_view line, char separator);

/// One column for each name, with each role given to the name that claims it best.
Columns name_columns(const std::vector<std::string>& names);

/// Likewise for a list such as "t[ms] _ x y z -qx -qy -qz qw". Throws Error for a word that names nothing.
Columns parse_columns(std::string_view list);

/// Where the role is; `columns.size()` when nowhere.
std::size_t find(const Columns& columns, Role role);
inline bool has(const Columns& columns, Role role) { return find(columns, role) < columns.size(); }

/// The form of rotation that the columns hold, or come nearest to.
RotationForm rotation_form(const Columns& columns);

/// The names that the columns lack to make a pose; empty when they make one.
std::string missing_names(const Columns& columns);

/// As --columns takes them.
std::string to_string(const Columns& columns);

}  // namespace fastcal::io

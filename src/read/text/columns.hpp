#pragma once

// What the columns of a table can mean, and which of them make a sample.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/convention.hpp"
#include "read/text/numbers.hpp"

namespace fastcal::io {

/// Those before `time` are the numbers of a sample.
enum class Role : std::uint8_t {
  // clang-format off
  x, y, z, qx, qy, qz, qw, roll, pitch, yaw, r11, r12, r13, r21, r22, r23, r31, r32, r33, rx, ry, rz,
  gx, gy, gz, ax, ay, az, vx, vy, wz, lat, lon, alt, sigma, variance, status,
  time, subsecond, child_frame, world_frame, none
  // clang-format on
};

constexpr std::size_t index_of(Role role) { return static_cast<std::size_t>(role); }
constexpr Role offset(Role first, int steps) { return static_cast<Role>(static_cast<int>(first) + steps); }
/// The first of the roles that share a unit with this one.
Role family_of(Role role);
inline bool is_angle(Role role) { return family_of(role) == Role::yaw; }

/// Somewhat over a full turn: an angle in radians gets there only when it is not wrapped.
inline constexpr double kLargestWrappedAngle = 6.3;

/// What a column's name says beyond its role.
enum class Remark : std::uint8_t {
  none,
  heading,     ///< A yaw that may run clockwise from north.
  on_map,      ///< East, north or up.
  step,        ///< Since the row before.
  by_number,   ///< Part of a quaternion whose order the name leaves open.
  by_datum,    ///< One of perhaps several heights, any of which serves.
  any_order,   ///< One of three angles whose names do not say how they make a rotation.
  unnamed,     ///< Its name says nothing certain.
  irrelevant,  ///< It has no role, and is known to be no part of a pose.
};

struct Column {
  Role role = Role::none;
  std::string unit;     ///< Empty when the name gives none.
  double factor = 1.0;  ///< To SI units; negative for a column that is to be negated. For frame numbers, the period.
  TimeUnit time_unit = TimeUnit::s;
  std::string rival;  ///< Names the columns, when another one has as good a claim to the role.
  Remark remark = Remark::none;
  /// If set, rx, ry and rz are no vector, but the first, second and third factor of a product of turns about such axes.
  char axis = 0;
  Role role_but_for_unit = Role::none;  ///< What its name gives, if its unit is not known.

  /// False, changing nothing, when `name` is no unit for this role.
  bool set_unit(const std::string& name);
};

using Columns = std::vector<Column>;

bool is_unit(const std::string& word);

/// Where the role is; `columns.size()` when nowhere.
std::size_t find(const Columns& columns, Role role);
inline bool has(const Columns& columns, Role role) { return find(columns, role) < columns.size(); }
bool has(const Columns& columns, Remark remark);

enum class RotationForm { quaternion, matrix, angles, vector };
/// The form of rotation that the columns hold, or come nearest to.
RotationForm rotation_form(const Columns& columns);

/// How its three angles, in the order of their roles, make the rotation. Empty for a quaternion or a matrix.
std::optional<AngleForm> angle_form(const Columns& columns);
/// They hold a vehicle's speed and its yaw rate, and no pose. That counts as a pose.
bool holds_twist(const Columns& columns);

/// What the columns hold, or come nearest to. A full pose outranks all else, and then an IMU.
SensorKind sensor_kind(const Columns& columns);
/// The names that the columns lack to make a sample of that kind; empty when they make one.
std::string missing_names(const Columns& columns);
/// A file may give its rotation in two forms, or a pose and rates. This takes the role from those that are not read.
void drop_unused_roles(Columns& columns);

/// As --columns takes them. With `exact`, the stamp's unit is given too.
std::string to_string(const Columns& columns, bool exact = false);
/// The list that reads these columns that way. Empty when no list can.
std::string columns_under(Columns columns, const Reading& reading);

}  // namespace fastcal::io

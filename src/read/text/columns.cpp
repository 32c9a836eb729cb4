#include "read/text/columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "geometry/rotation.hpp"

namespace fastcal::io {
namespace {

using Roles = std::vector<Role>;

constexpr std::array<const char*, index_of(Role::none) + 1> kRoleNames = {
    "x",     "y",   "z",        "qx",  "qy",  "qz",  "qw",    "roll",     "pitch",  "yaw", "r11", "r12", "r13", "r21",
    "r22",   "r23", "r31",      "r32", "r33", "rx",  "ry",    "rz",       "gx",     "gy",  "gz",  "ax",  "ay",  "az",
    "speed", "vy",  "yaw_rate", "lat", "lon", "alt", "sigma", "variance", "status", "t",   "t",   "_",   "_",   "_"};

struct Unit {
  std::string_view spellings;  ///< The first is the one we print.
  Role measures;
  double factor;
  TimeUnit time_unit;
};
constexpr std::array<Unit, 28> kUnits = {{
    {" m meter meters metre metres ", Role::x, 1.0, {}},
    {" mm millimeter millimeters millimetre millimetres ", Role::x, 1e-3, {}},
    {" cm ", Role::x, 1e-2, {}},
    {" km ", Role::x, 1e3, {}},
    {" in inch inches ", Role::x, 0.0254, {}},
    {" ft feet ", Role::x, 0.3048, {}},
    {" rad rads radian radians ", Role::yaw, 1.0, {}},
    {" deg degs degree degrees ", Role::yaw, kDegree, {}},
    {" deg degs degree degrees ", Role::lat, 1.0, {}},
    {" rad rads radian radians ", Role::lat, 1.0 / kDegree, {}},
    {" e7 deg/e7 ", Role::lat, 1e-7, {}},
    {" rad/s radps ", Role::gx, 1.0, {}},
    {" deg/s dps degps ", Role::gx, kDegree, {}},
    {" mrad/s ", Role::gx, 1e-3, {}},
    {" mdps mdeg/s ", Role::gx, 1e-3 * kDegree, {}},
    {" m/s mps ", Role::vx, 1.0, {}},
    {" cm/s ", Role::vx, 1e-2, {}},
    {" mm/s ", Role::vx, 1e-3, {}},
    {" knots knot kn kt kts ", Role::vx, 1852.0 / 3600.0, {}},
    {" km/h kmh kph kmph ", Role::vx, 1.0 / 3.6, {}},
    {" mph ", Role::vx, 0.44704, {}},
    {" m/s2 ", Role::ax, 1.0, {}},
    {" g ", Role::ax, kStandardGravity, {}},
    {" mg ", Role::ax, 1e-3 * kStandardGravity, {}},
    {" s sec secs second seconds ", Role::time, 1.0, TimeUnit::s},
    {" ms msec msecs millis millisec milliseconds ", Role::time, 1.0, TimeUnit::ms},
    {" us usec usecs micros microsec microseconds ", Role::time, 1.0, TimeUnit::us},
    {" ns nsec nsecs nanos nanosec nanosecs nanoseconds ", Role::time, 1.0, TimeUnit::ns},
}};

bool is_spelt(const Unit& unit, const std::string& word) {
  return unit.spellings.find(" " + word + " ") != std::string_view::npos;
}

/// Of a rate such as "40hz"; zero for any other word.
double rate_in(const std::string& word) {
  const std::size_t digits = word.size() - std::min<std::size_t>(word.size(), 2);
  const double rate = word.substr(digits) == "hz" ? parse_number(word.substr(0, digits)).value_or(0.0) : 0.0;
  return rate > 1e-3 && rate < 1e6 ? rate : 0.0;
}

Roles roles_between(Role first, Role last) {
  Roles roles;
  for (Role role = first; role <= last; role = offset(role, 1)) roles.push_back(role);
  return roles;
}

bool has_all(const Columns& columns, const Roles& roles) {
  return std::all_of(roles.begin(), roles.end(), [&](Role role) { return has(columns, role); });
}
bool has_any(const Columns& columns, const Roles& roles) {
  return std::any_of(roles.begin(), roles.end(), [&](Role role) { return has(columns, role); });
}

Roles rotation_roles(const Columns& columns, RotationForm form) {
  if (form == RotationForm::quaternion) return roles_between(Role::qx, Role::qw);
  if (form == RotationForm::matrix) return roles_between(Role::r11, Role::r33);
  if (form == RotationForm::vector) return roles_between(Role::rx, Role::rz);
  return roles_between(has_any(columns, {Role::roll, Role::pitch}) ? Role::roll : Role::yaw, Role::yaw);
}

Roles position_roles(const Columns& columns, bool planar) {
  const bool cartesian = has_all(columns, {Role::x, Role::y});
  if (has_all(columns, {Role::lat, Role::lon}) || (!cartesian && has_any(columns, {Role::lat, Role::lon})))
    return {Role::lat, Role::lon};
  return roles_between(Role::x, planar ? Role::y : Role::z);
}

Roles roles_needed(const Columns& columns, SensorKind kind) {
  if (kind == SensorKind::pose && holds_twist(columns)) return {Role::vx, has(columns, Role::wz) ? Role::wz : Role::gz};
  if (is_inertial(kind)) return roles_between(Role::gx, kind == SensorKind::imu ? Role::az : Role::gz);
  if (kind == SensorKind::position) return position_roles(columns, false);
  Roles rotation = rotation_roles(columns, rotation_form(columns));
  if (kind == SensorKind::orientation) return rotation;
  Roles roles = position_roles(columns, rotation.size() == 1);
  roles.insert(roles.end(), rotation.begin(), rotation.end());
  return roles;
}

void negate(Columns& columns, const Roles& roles) {
  for (Column& column : columns) {
    if (std::find(roles.begin(), roles.end(), column.role) != roles.end()) column.factor = -column.factor;
  }
}

void restate_angle(const AngleForm& form, Column& column) {
  const std::size_t i = index_of(column.role) - index_of(column.role <= Role::yaw ? Role::roll : Role::rx);
  column.set_unit(std::abs(column.factor) * form.unit < 0.5 ? "deg" : "rad");
  const bool is_roll_pitch_yaw = form.axes == "xyz" && form.places == "321";
  const bool is_product = !form.axes.empty() && !is_roll_pitch_yaw;
  column.role =
      offset(is_roll_pitch_yaw ? Role::roll : Role::rx, is_product ? form.places[i] - '1' : static_cast<int>(i));
  column.axis = is_product ? form.axes[i] : '\0';
}

}  // namespace

Role family_of(Role role) {
  if (role <= Role::z || role == Role::alt || role == Role::sigma) return Role::x;
  if ((role >= Role::roll && role <= Role::yaw) || (role >= Role::rx && role <= Role::rz)) return Role::yaw;
  if (role >= Role::gx && role <= Role::az) return role <= Role::gz ? Role::gx : Role::ax;
  if (role >= Role::vx && role <= Role::wz) return role == Role::wz ? Role::gx : Role::vx;
  if (role == Role::lon) return Role::lat;
  return role == Role::subsecond ? Role::time : role;
}

bool is_unit(const std::string& word) {
  return std::any_of(kUnits.begin(), kUnits.end(), [&](const Unit& unit) { return is_spelt(unit, word); });
}

bool Column::set_unit(const std::string& name) {
  if (const double rate = rate_in(name); role == Role::time && rate > 0.0) {
    unit = fmt::format("{}Hz", rate);
    factor = 1.0 / rate;
    time_unit = TimeUnit::s;
    return true;
  }
  const auto* found = std::find_if(kUnits.begin(), kUnits.end(), [&](const Unit& each) {
    return each.measures == family_of(role) && is_spelt(each, name);
  });
  if (found == kUnits.end()) return false;
  unit = found->spellings.substr(1, found->spellings.find(' ', 1) - 1);
  factor = std::copysign(found->factor, factor);
  time_unit = found->time_unit;
  return true;
}

std::size_t find(const Columns& columns, Role role) {
  const auto found = std::find_if(columns.begin(), columns.end(), [&](const Column& c) { return c.role == role; });
  return static_cast<std::size_t>(found - columns.begin());
}

bool has(const Columns& columns, Remark remark) {
  return std::any_of(columns.begin(), columns.end(), [&](const Column& column) { return column.remark == remark; });
}

RotationForm rotation_form(const Columns& columns) {
  constexpr std::array kForms{RotationForm::quaternion, RotationForm::matrix, RotationForm::vector,
                              RotationForm::angles};
  for (const auto holds : {has_all, has_any}) {
    for (const RotationForm form : kForms) {
      if (holds(columns, rotation_roles(columns, form))) return form;
    }
  }
  return RotationForm::quaternion;
}

std::optional<AngleForm> angle_form(const Columns& columns) {
  const RotationForm form = rotation_form(columns);
  const std::size_t last = find(columns, form == RotationForm::angles ? Role::yaw : Role::rz);
  if (form < RotationForm::angles || last == columns.size()) return std::nullopt;
  const double unit = std::abs(columns[last].factor);
  if (form == RotationForm::angles) return AngleForm{"xyz", "321", unit};
  // Every sequence of three axes occurs in this one.
  constexpr std::string_view kSequences = "xxxyxxzxyyxyzxzyxzzyyyzyzzzxx";
  std::string axes;
  for (const Role role : roles_between(Role::rx, Role::rz))
    axes += has(columns, role) ? columns[find(columns, role)].axis : '\0';
  const std::size_t place = kSequences.find(axes);
  return place == std::string_view::npos ? AngleForm{{}, {}, unit}
                                         : AngleForm{kSequences.substr(place, 3), "123", unit};
}

bool holds_twist(const Columns& columns) {
  return has(columns, Role::vx) && has_any(columns, {Role::wz, Role::gz}) && !has_all(columns, {Role::gx, Role::gy}) &&
         !has_any(columns, {Role::x, Role::y, Role::lat});
}

SensorKind sensor_kind(const Columns& columns) {
  if (has_all(columns, roles_needed(columns, SensorKind::pose))) return SensorKind::pose;
  const bool turns = has_any(columns, roles_between(Role::qx, Role::rz));
  const bool travels = has_any(columns, {Role::x, Role::y, Role::z, Role::lat, Role::lon});
  const bool feels = has_any(columns, roles_between(Role::ax, Role::az));
  if (has_all(columns, roles_between(Role::gx, Role::gz)) || (!turns && !travels && (feels || has(columns, Role::gx))))
    return feels ? SensorKind::imu : SensorKind::gyro;
  if (turns == travels) return SensorKind::pose;
  return turns ? SensorKind::orientation : SensorKind::position;
}

std::string missing_names(const Columns& columns) {
  std::vector<const char*> names;
  for (const Role role : roles_needed(columns, sensor_kind(columns))) {
    if (!has(columns, role)) names.push_back(kRoleNames[index_of(role)]);
  }
  return fmt::format("{}", fmt::join(names, " "));
}

void drop_unused_roles(Columns& columns) {
  const SensorKind kind = sensor_kind(columns);
  Roles used = roles_needed(columns, kind);
  if (used.front() == Role::x || used.front() == Role::lat)
    used.push_back(used.front() == Role::x ? Role::z : Role::alt);
  if (used.front() == Role::vx) used.push_back(Role::vy);
  if (kind == SensorKind::position) used.insert(used.end(), {Role::sigma, Role::variance, Role::status});
  for (Column& column : columns) {
    if (column.role < Role::time && std::find(used.begin(), used.end(), column.role) == used.end()) column = {};
  }
}

std::string to_string(const Columns& columns, bool exact) {
  std::vector<std::string> names;
  for (const Column& column : columns) {
    const bool plain = column.role == Role::time
                           ? !has(columns, Role::subsecond) && column.factor == 1.0 && (!exact || column.unit.empty())
                           : column.role != Role::subsecond && std::abs(column.factor) == 1.0;
    const std::string name = column.axis != 0
                                 ? fmt::format("r{}{}", column.axis, index_of(column.role) - index_of(Role::rx) + 1)
                             : column.remark == Remark::heading ? "heading"
                                                                : kRoleNames[index_of(column.role)];
    names.push_back(fmt::format("{}{}{}{}", column.factor < 0.0 ? "-" : "",
                                column.remark == Remark::step && column.role <= Role::z ? "d" : "", name,
                                plain ? "" : "[" + column.unit + "]"));
  }
  while (!names.empty() && names.back() == "_") names.pop_back();
  return fmt::format("{}", fmt::join(names, " "));
}

std::string columns_under(Columns columns, const Reading& reading) {
  const Convention convention = reading.convention;
  if (holds_twist(columns) || !reading.imu_factors.cwiseAbs().isOnes()) return {};
  if (has(columns, Role::lat) || has(columns, Remark::heading) || has(columns, Remark::on_map)) return {};
  if (convention == Convention::conjugated && rotation_form(columns) == RotationForm::angles) return {};
  for (Column& column : columns) {
    const int quaternion = static_cast<int>(column.role) - static_cast<int>(Role::qx);
    const int entry = static_cast<int>(column.role) - static_cast<int>(Role::r11);
    if (convention == Convention::w_first && quaternion >= 0 && quaternion < 4)
      column.role = offset(Role::qx, (quaternion + 3) % 4);
    if (convention == Convention::conjugated && entry >= 0 && entry < 9)
      column.role = offset(Role::r11, entry % 3 * 3 + entry / 3);
    if (convention == Convention::steps && column.role <= Role::z) column.remark = Remark::step;
    if (convention == Convention::angles && is_angle(column.role)) restate_angle(reading.angles, column);
    if (family_of(column.role) == Role::gx || family_of(column.role) == Role::ax)
      column.factor *= reading.imu_factors[(static_cast<int>(column.role) - static_cast<int>(Role::gx) + 3) % 6];
  }
  using R = Role;
  if (convention == Convention::conjugated) negate(columns, {R::qx, R::qy, R::qz, R::rx, R::ry, R::rz});
  if (convention == Convention::left_handed)
    negate(columns, {R::y, R::qx, R::qz, R::rx, R::rz, R::roll, R::yaw, R::r12, R::r21, R::r23, R::r32});
  if (convention == Convention::left_handed_angles) negate(columns, {R::y, R::pitch, R::yaw});
  return to_string(columns, true);
}

}  // namespace fastcal::io

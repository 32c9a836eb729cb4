#include "io/text/columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <utility>

#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"

namespace fastcal::io {
namespace {

using Words = std::vector<std::string>;

constexpr std::array<const char*, index_of(Role::none) + 1> kRoleNames = {
    "x",   "y",   "z",   "qx",  "qy",  "qz",  "qw",  "roll", "pitch", "yaw", "r11", "r12",
    "r13", "r21", "r22", "r23", "r31", "r32", "r33", "t",    "t",     "_",   "_",   "_"};

// Vocabularies. Each word has a space on both sides.
constexpr std::string_view kAxes = " x y z w ";
constexpr std::string_view kPositionWords = " p t pos position trans translation loc location ";
constexpr std::string_view kQuaternionWords = " q quat quaternion quaterniond ori orientation rot rotation ";
constexpr std::string_view kYawWords = " yaw theta th psi heading ";
constexpr std::string_view kTimeWords = " time times timestamp timestamps stamp ts datetime epoch ";
constexpr std::string_view kClockUnits = " sec secs seconds nsec nsecs nanosec nanosecs nanoseconds usec usecs ";
constexpr std::string_view kNotPoseWords =
    " twist v vel velocity speed rate dot linear angular acc accel acceleration omega gyro bias cov covariance sigma "
    "std stddev var variance err error delta ";

struct Unit {
  std::string_view spellings;  ///< The first is the one we print.
  Role measures;
  double factor;
  TimeUnit time_unit;
};
constexpr std::array<Unit, 12> kUnits = {{
    {" m meter meters metre metres ", Role::x, 1.0, {}},
    {" mm millimeter millimeters millimetre millimetres ", Role::x, 1e-3, {}},
    {" cm ", Role::x, 1e-2, {}},
    {" km ", Role::x, 1e3, {}},
    {" in inch inches ", Role::x, 0.0254, {}},
    {" ft feet ", Role::x, 0.3048, {}},
    {" rad rads radian radians ", Role::yaw, 1.0, {}},
    {" deg degs degree degrees ", Role::yaw, kDegree, {}},
    {" s sec secs second seconds ", Role::time, 1.0, TimeUnit::s},
    {" ms msec msecs millis millisec milliseconds ", Role::time, 1.0, TimeUnit::ms},
    {" us usec usecs micros microsec microseconds ", Role::time, 1.0, TimeUnit::us},
    {" ns nsec nsecs nanos nanosec nanosecs nanoseconds ", Role::time, 1.0, TimeUnit::ns},
}};

bool is_in(std::string_view vocabulary, const std::string& word) {
  return vocabulary.find(" " + word + " ") != std::string_view::npos;
}

bool any_in(std::string_view vocabulary, const Words& words) {
  return std::any_of(words.begin(), words.end(), [&](const std::string& word) { return is_in(vocabulary, word); });
}

const Unit* find_unit(const std::string& word) {
  const auto* unit =
      std::find_if(kUnits.begin(), kUnits.end(), [&](const Unit& u) { return is_in(u.spellings, word); });
  return unit == kUnits.end() ? nullptr : unit;
}

/// In lower case, split at punctuation and at the humps of camelCase, with µ and ° spelt out.
Words words_of(std::string_view name) {
  Words words(1);
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    const bool upper = c >= 'A' && c <= 'Z';
    const bool letter_or_digit = upper || (c >= 'a' && c <= 'z') || is_digit(c);
    const bool hump = upper && i > 0 && name[i - 1] >= 'a' && name[i - 1] <= 'z';
    if ((hump || !letter_or_digit) && !words.back().empty()) words.emplace_back();
    if (letter_or_digit) words.back() += upper ? static_cast<char>(c - 'A' + 'a') : c;
    if (c == '\xB5' || c == '\xBC') words.back() += 'u';  // The last byte of either µ.
    if (c == '\xB0') words.back() += "deg";
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

struct Claim {
  Role role = Role::none;
  int strength = 0;
};

Role offset(Role first, int steps) { return static_cast<Role>(static_cast<int>(first) + steps); }

/// For names with an axis: x, qx, pos_x, X_position, p_RS_R_x, field.pose.pose.orientation.w.
Claim claim_axis(Words words) {
  if (const std::string stem = words.back().substr(0, words.back().size() - 1);
      is_in(kPositionWords, stem) || is_in(kQuaternionWords, stem) || stem == "r") {
    const std::string axis = words.back().substr(stem.size());
    words.back() = stem == "r" ? "q" : stem;
    words.push_back(axis);
  }
  const std::string& axis = is_in(kAxes, words.back()) ? words.back() : words.front();
  if (!is_in(kAxes, axis)) return {};
  const int steps = axis == "w" ? 3 : axis[0] - 'x';
  if (any_in(kQuaternionWords, words)) return {offset(Role::qx, steps), 2};
  if (axis == "w") return words.size() == 1 ? Claim{Role::qw, 1} : Claim{};
  return {offset(Role::x, steps), words.size() == 1 || any_in(kPositionWords, words) ? 2 : 1};
}

/// `first_digit` is '0' where names count from zero: q0 is then w, and r00 the first of a matrix.
Claim claim(const Words& words, const std::string& unit, char first_digit) {
  if (words.empty() || words == Words{"tv"}) return is_in(kClockUnits, unit) ? Claim{Role::time, 2} : Claim{};
  if (any_in(kNotPoseWords, words)) return {};
  const std::string& last = words.back();
  const int alone = words.size() == 1 ? 1 : 0;
  if (last == "id" && any_in(" frame ", words) && (any_in(" child header ", words) || words.size() == 2)) {
    return {any_in(" child ", words) ? Role::child_frame : Role::world_frame, 1};
  }
  if (any_in(" header ", words) && any_in(" stamp ", words)) return {Role::time, 4};
  if (any_in(kTimeWords, words) || words == Words{"t"}) return {Role::time, 1 + 2 * alone};
  if (last == "roll") return {Role::roll, 1 + alone};
  if (last == "pitch") return {Role::pitch, 1 + alone};
  if (is_in(kYawWords, last)) return {Role::yaw, last == "yaw" ? 2 + alone : 1};
  const auto digit = [&](std::size_t i) { return last[i] - first_digit; };
  if (last.size() == 2 && last[0] == 'q' && first_digit == '0' && digit(1) >= 0 && digit(1) < 4) {
    return {offset(Role::qx, (digit(1) + 3) % 4), 2};
  }
  if (last.size() == 3 && last[0] == 'r' && digit(1) >= 0 && digit(1) < 3 && digit(2) >= 0 && digit(2) < 3) {
    return {offset(Role::r11, 3 * digit(1) + digit(2)), 2};
  }
  return claim_axis(words);
}

struct Name {
  Words words;
  std::string unit;
};

/// The unit is in brackets, or is the last word: "x [mm]", "yaw_deg".
Name take_apart(std::string_view text) {
  const std::size_t bracket = std::min(text.find_first_of("[("), text.size());
  Name name{words_of(text.substr(0, bracket)), fmt::format("{}", fmt::join(words_of(text.substr(bracket)), "/"))};
  if (is_in(" 1 utc ", name.unit)) name.unit.clear();
  if (is_in(kAxes, name.unit)) name.words.push_back(std::exchange(name.unit, {}));  // position[x]
  if (name.unit.empty() && !name.words.empty() && find_unit(name.words.back()) != nullptr) {
    name.unit = name.words.back();
    name.words.pop_back();
  }
  return name;
}

std::vector<Role> roles_between(Role first, Role last) {
  std::vector<Role> roles;
  for (Role role = first; role <= last; role = offset(role, 1)) roles.push_back(role);
  return roles;
}

std::vector<Role> roles_needed(const Columns& columns, RotationForm form) {
  if (form == RotationForm::quaternion) return roles_between(Role::x, Role::qw);
  const bool planar = form == RotationForm::angles && !has(columns, Role::roll) && !has(columns, Role::pitch);
  if (planar) return {Role::x, Role::y, Role::yaw};
  std::vector<Role> roles =
      form == RotationForm::angles ? roles_between(Role::roll, Role::yaw) : roles_between(Role::r11, Role::r33);
  roles.insert(roles.begin(), {Role::x, Role::y, Role::z});
  return roles;
}

}  // namespace

bool Column::set_unit(const std::string& name) {
  const Unit* found = find_unit(name);
  const Role measures = role <= Role::z           ? Role::x
                        : is_angle(role)          ? Role::yaw
                        : role == Role::subsecond ? Role::time
                                                  : role;
  if (found == nullptr || found->measures != measures) return false;
  unit = found->spellings.substr(1, found->spellings.find(' ', 1) - 1);
  factor = std::copysign(found->factor, factor);
  time_unit = found->time_unit;
  return true;
}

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

Columns name_columns(const Words& names) {
  std::vector<Name> parts(names.size());
  std::transform(names.begin(), names.end(), parts.begin(), take_apart);
  const bool from_zero =
      std::any_of(parts.begin(), parts.end(), [](const Name& name) { return any_in(" q0 r00 ", name.words); });

  Columns columns(names.size());
  bool paired = false;
  std::array<int, index_of(Role::none)> strongest{};
  std::array<std::size_t, index_of(Role::none)> holders{};
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto [role, strength] = claim(parts[i].words, parts[i].unit, from_zero ? '0' : '1');
    Column column;
    column.role = role;
    if (role == Role::none || (!parts[i].unit.empty() && !column.set_unit(parts[i].unit))) continue;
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
    } else if (strength == strongest[index_of(role)] && role < Role::time) {
      columns[holder].rival = excerpt(names[holder]) + " and " + excerpt(names[i]);
    }
  }
  return columns;
}

Columns parse_columns(std::string_view list) {
  std::string spaced(list);
  std::replace(spaced.begin(), spaced.end(), ',', ' ');
  const Words names = header_words(spaced, kBlanks);
  Columns columns = name_columns(names);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const bool negated = !names[i].empty() && names[i].front() == '-';
    if (names[i] != "_" && (columns[i].role == Role::none || (negated && columns[i].role >= Role::time))) {
      throw Error(
          fmt::format("--columns: {} is unknown or repeated; expected t, x y z, qx qy qz qw, roll pitch yaw, "
                      "r11 to r33, or _ to skip a column, with any unit as in t[ms] or yaw[deg]",
                      excerpt(names[i])));
    }
    if (negated) columns[i].factor = -columns[i].factor;
  }
  return columns;
}

std::size_t find(const Columns& columns, Role role) {
  const auto found = std::find_if(columns.begin(), columns.end(), [&](const Column& c) { return c.role == role; });
  return static_cast<std::size_t>(found - columns.begin());
}

RotationForm rotation_form(const Columns& columns) {
  for (const RotationForm form : {RotationForm::quaternion, RotationForm::matrix, RotationForm::angles}) {
    const std::vector<Role> roles = roles_needed(columns, form);
    if (std::all_of(roles.begin(), roles.end(), [&](Role role) { return has(columns, role); })) return form;
  }
  if (has(columns, Role::r11)) return RotationForm::matrix;
  const bool angles = std::any_of(columns.begin(), columns.end(), [](const Column& c) { return is_angle(c.role); });
  return angles && !has(columns, Role::qx) ? RotationForm::angles : RotationForm::quaternion;
}

std::string missing_names(const Columns& columns) {
  Words names;
  for (const Role role : roles_needed(columns, rotation_form(columns))) {
    if (!has(columns, role)) names.emplace_back(kRoleNames[index_of(role)]);
  }
  return fmt::format("{}", fmt::join(names, " "));
}

std::string to_string(const Columns& columns) {
  Words names;
  for (const Column& column : columns) {
    const bool plain = column.role == Role::time ? !has(columns, Role::subsecond)
                                                 : column.role != Role::subsecond && std::abs(column.factor) == 1.0;
    names.push_back(fmt::format("{}{}{}", column.factor < 0.0 ? "-" : "", kRoleNames[index_of(column.role)],
                                plain ? "" : "[" + column.unit + "]"));
  }
  while (!names.empty() && names.back() == "_") names.pop_back();
  return fmt::format("{}", fmt::join(names, " "));
}

}  // namespace fastcal::io

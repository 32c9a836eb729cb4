#include "read/text/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "geometry/quantile.hpp"
#include "io/escape.hpp"
#include "read/text/evidence.hpp"
#include "read/text/units.hpp"

namespace fastcal::io {
namespace {

constexpr const char* kAdvice = R"(name the columns with --columns, as in --columns "t x y z qx qy qz qw", )"
                                R"("t gx gy gz ax ay az", "t lat lon alt" or "t speed yaw_rate")";
constexpr const char* kAdviceToChoose =
    R"(say which in a header line, or for this input alone with --columns "NAME=...")";
constexpr std::size_t kNamesOfHeader = 3;  // A title may hold fewer by chance.

bool gives_only_units(const Columns& pin) {
  return !has(pin, Role::x) && (pin.size() < 3 || !missing_names(pin).empty()) &&
         std::none_of(pin.begin(), pin.end(), [](const Column& c) { return c.unit.empty(); });
}

/// The header names only a position or only a rotation, and the rest of a pose may lie under names that we do not know.
bool hides_pose(const Header& header, const Table& table, bool has_times_file) {
  const SensorKind kind = sensor_kind(header.columns);
  if (kind != SensorKind::position && kind != SensorKind::orientation) return false;
  const Columns guessed = guess_pose_columns(table, has_times_file).columns;
  for (std::size_t i = 0; i < guessed.size(); ++i) {
    const Column& named = header.columns[i];
    const bool spoken_for = named.role < Role::child_frame || named.remark == Remark::irrelevant;
    if (spoken_for && guessed[i].role < Role::time && guessed[i].role != named.role) return false;
  }
  return !guessed.empty() ||
         (!has(header.columns, Role::lat) && table.numeric.size() == 6 && !has(header.columns, Role::time));
}

/// Works a layout out step by step, with the file at hand for messages.
class Chooser {
 public:
  Chooser(const LineReader& file, const Table& table) : file_(file), table_(table) {}

  void take_pin(const Columns& pin) {
    if (const std::string missing = missing_names(pin); !missing.empty()) {
      throw file_.error(fmt::format(R"(--columns "{}" lacks {})", to_string(pin), missing));
    }
    if (pin.size() > table_.columns.size()) {
      throw row_error(fmt::format(R"(found {} columns, expected the {} of --columns "{}")", table_.filled.size(),
                                  pin.size(), to_string(pin)));
    }
    // Columns that are empty throughout count only when the list is too long to leave them out.
    layout_.columns.resize(table_.columns.size());
    const bool counts_empty = pin.size() > table_.filled.size();
    for (std::size_t i = 0; i < pin.size(); ++i) layout_.columns[counts_empty ? i : table_.filled[i]] = pin[i];
    layout_.pinned = true;
  }

  void take_header(const Header& header) {
    layout_.columns = header.columns;
    layout_.order_known = !has(header.columns, Remark::by_number);
    drop_unused_roles(layout_.columns);
    if (has(layout_.columns, Remark::any_order))
      warn(
          "its three angles were first taken for roll, pitch and yaw. If they fit only in another order, a further "
          "warning says so; --columns pins the reading");
    for (const Column& column : layout_.columns) {
      if (column.rival.empty()) continue;
      throw file_.error(fmt::format("the columns {} could be the same thing; {}", column.rival, kAdvice),
                        header.title.line);
    }
    // A name we do not know, in another language perhaps, over what are plainly stamps.
    for (std::size_t i = 0; !layout_.is_stamped() && layout_.columns[i].role >= Role::time; ++i) {
      const TableColumn& values = table_.columns[i];
      if (!values.is_numeric() || values.is_index() || values.trend() < kSteadyTrend) continue;
      layout_.columns[i].role = Role::time;
      warn(fmt::format("the header names no time, so column {} is taken for it; --columns pins the reading", i + 1));
    }
    take_hemispheres();
    list_unused(header);
  }

  void take_guess(const Guess& guess, const Header& header) {
    if (guess.columns.empty() && header.fits) refuse_unknown_unit(header);
    const bool is_header = header.fits && header.known_names() >= kNamesOfHeader;
    const bool names_pose = header.names_sample() && sensor_kind(header.columns) == SensorKind::pose;
    if (!header.fits && names_pose) refuse_narrower_rows(header);
    for (std::size_t i = 0; is_header && i < header.columns.size(); ++i) {
      const Role named = header.columns[i].role;
      if (named >= Role::child_frame || header.names_sample() ||
          (!guess.columns.empty() && guess.columns[i].role == named))
        continue;
      throw file_.error(fmt::format("the header {} has no column for {}; {}", excerpt(header.title.text),
                                    missing_names(header.columns), kAdvice),
                        header.title.line);
    }
    if (guess.columns.empty())
      throw row_error(fmt::format("{}; {}", guess.doubt, guess.offers_names ? kAdviceToChoose : kAdvice));
    layout_.columns = guess.columns;
    layout_.order_known = !has(guess.columns, Role::qw);
    for (std::size_t i = 0; header.fits && i < header.columns.size(); ++i) {
      if (header.columns[i].role == guess.columns[i].role) layout_.columns[i].set_unit(header.columns[i].unit);
    }

    std::string doubt = guess.doubt;
    if (names_pose) {
      doubt = fmt::format("the header on line {} does not fit the {} columns below it", header.title.line,
                          table_.filled.size());
    } else if (header.fits && header.known_names() > 0 && !is_comment(header.title.text)) {
      doubt = fmt::format("not all the names on line {} are known", header.title.line);
    }
    if (!doubt.empty()) {
      warn(fmt::format(R"(read as "{}", but {}; --columns pins the reading)", to_string(layout_.columns), doubt));
    }
  }

  /// Checks the chosen columns against their values, and settles the units that are still open.
  Layout finish(const Columns& pin) {
    drop_unused_roles(layout_.columns);
    settle_steps();
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      if (layout_.columns[i].role > Role::subsecond || table_.columns[i].is_numeric()) continue;
      if (layout_.columns[i].role == Role::time && is_time_of_day(table_.columns[i])) continue;
      throw row_error(fmt::format("found {} in column {}, expected a number{}", excerpt(table_.columns[i].first_text),
                                  i + 1, layout_.columns[i].role == Role::time ? " or an ISO 8601 time" : ""));
    }
    bool time_unit_pinned = layout_.pinned;
    for (const Column& given : gives_only_units(pin) ? pin : Columns()) {
      time_unit_pinned = time_unit_pinned || given.role == Role::time;
      for (Column& column : layout_.columns) {
        if (column.role == given.role ||
            (family_of(column.role) == family_of(given.role) && given.role > Role::z && given.role < Role::time))
          column.set_unit(given.role == Role::time && given.factor != 1.0 ? fmt::format("{}hz", 1.0 / given.factor)
                                                                          : given.unit);
      }
    }
    settle_units(file_, table_, time_unit_pinned, layout_);
    return std::move(layout_);
  }

  Columns& columns() { return layout_.columns; }

 private:
  [[nodiscard]] Error row_error(const std::string& message) const {
    return file_.error(message, table_.first_row_line);
  }
  void warn(const std::string& message) { layout_.warnings.push_back(file_.located(message)); }

  /// A letter after a latitude or a longitude is its sign.
  void take_hemispheres() {
    for (const auto& [role, negative] : {std::pair(Role::lat, "S"), {Role::lon, "W"}}) {
      const std::size_t i = find(layout_.columns, role);
      if (i + 1 >= table_.columns.size() || quantile(table_.columns[i].sorted(), 0.0) < 0.0) continue;
      const TableColumn& letters = table_.columns[i + 1];
      if (letters.first_text != negative && letters.other_text != negative) continue;
      if (!letters.other_text.empty())
        throw row_error(fmt::format("found two hemispheres in column {}, expected one, or signed degrees", i + 2));
      layout_.columns[i].factor = -layout_.columns[i].factor;
    }
  }

  /// Those of another kind of sample, and beside anything less than a whole pose or IMU, those of unknown names.
  void list_unused(const Header& header) {
    const SensorKind kind = sensor_kind(layout_.columns);
    for (std::size_t i = 0; i < header.names.size(); ++i) {
      const Column& named = header.columns[i];
      const Role role = std::min(named.role, named.role_but_for_unit);
      const bool is_height = named.role_but_for_unit == Role::z || named.role_but_for_unit == Role::alt;
      const bool is_reading = (role >= Role::gx && role <= Role::az) ||
                              (kind != SensorKind::pose && role < Role::sigma) ||
                              (is_height && !has(layout_.columns, role)) ||
                              (kind != SensorKind::pose && kind != SensorKind::imu && named.remark == Remark::unnamed);
      if (layout_.columns[i].role == Role::none && is_reading && table_.columns[i].is_numeric() &&
          !table_.columns[i].is_whole())
        layout_.unused += (layout_.unused.empty() ? "" : ", ") + excerpt(header.names[i]);
    }
  }

  /// Of two stamps that bound each step, the later is the row's.
  void settle_steps() {
    Columns& columns = layout_.columns;
    const std::size_t time = find(columns, Role::time);
    layout_.steps = has(columns, Role::x) && columns[find(columns, Role::x)].remark == Remark::step;
    for (std::size_t i = 0; time < columns.size() && i < columns.size(); ++i) {
      if (columns[i].role != Role::none || columns[i].remark != Remark::step) continue;
      layout_.steps = true;
      if (table_.columns[i].values.front() > table_.columns[time].values.front()) std::swap(columns[i], columns[time]);
      break;
    }
    for (Column& column : columns) {
      if (column.role <= Role::z && layout_.steps) column.remark = Remark::step;
    }
  }

  /// If that is all that keeps the header from naming a sample.
  void refuse_unknown_unit(Header header) const {
    std::string name;
    for (std::size_t i = 0; i < header.names.size(); ++i) {
      Column& column = header.columns[i];
      if (column.role_but_for_unit == Role::none || has(header.columns, column.role_but_for_unit) ||
          header.names_sample())
        continue;
      column.role = column.role_but_for_unit;
      name = header.names[i];
    }
    if (!name.empty() && header.names_sample())
      throw file_.error(fmt::format("the unit of {} is not known; {}", excerpt(name), kAdvice), header.title.line);
  }

  void refuse_narrower_rows(const Header& header) const {
    Columns used = header.columns;
    drop_unused_roles(used);
    const auto needed = static_cast<std::size_t>(
        std::count_if(used.begin(), used.end(), [](const Column& c) { return c.role <= Role::subsecond; }));
    if (table_.numeric.size() >= needed) return;
    throw row_error(fmt::format(R"(found {} columns of numbers, expected the {} of the header, "{}"; {})",
                                table_.numeric.size(), needed, to_string(used), kAdvice));
  }

  const LineReader& file_;
  const Table& table_;
  Layout layout_;
};

}  // namespace

Layout choose_pose_layout(const LineReader& file, const Table& table, const Header& header, const Columns& pin,
                          bool has_times_file) {
  Chooser chooser(file, table);
  if (!gives_only_units(pin)) {
    chooser.take_pin(pin);
  } else if (header.fits && header.names_sample() && !hides_pose(header, table, has_times_file)) {
    chooser.take_header(header);
  } else {
    chooser.take_guess(guess_pose_columns(table, has_times_file), header);
  }
  const std::size_t time = find(chooser.columns(), Role::time);
  if (has_times_file && time < table.columns.size() && table.columns[time].is_index()) chooser.columns()[time] = {};
  return chooser.finish(pin);
}

Layout choose_stamp_layout(const LineReader& file, const Table& table, const Columns& pin) {
  const Header header = find_header(table);
  Guess guess = header.fits && has(header.columns, Role::time) ? Guess{header.columns, {}} : guess_stamp_columns(table);
  if (guess.columns.empty()) throw file.error(guess.doubt, table.first_row_line);
  for (Column& column : guess.columns) {
    if (column.role < Role::time) column = {};
  }
  Chooser chooser(file, table);
  chooser.columns() = guess.columns;
  return chooser.finish(pin);
}

std::string describe(const LineReader& file, const Table& table, const Layout& layout) {
  constexpr std::string_view kSeparators = " ,;\t|";
  constexpr std::array<const char*, kSeparators.size()> kNames = {"blanks", "commas", "semicolons", "tabs", "bars"};
  return fmt::format("{} text, {}{}, columns {}", file.encoding(), kNames[kSeparators.find(table.separator)],
                     table.decimal_mark == ',' ? ", decimal commas" : "", to_string(counted_columns(table, layout)));
}

Columns counted_columns(const Table& table, const Layout& layout) {
  Columns counted;
  for (const std::size_t i : table.filled) counted.push_back(layout.columns[i]);
  return counted;
}

std::string describe_stamps(const Table& table, const Layout& layout) {
  const std::size_t time = find(layout.columns, Role::time);
  if (table.columns[time].kind == TableColumn::Kind::date) return "stamps in ISO 8601";
  if (is_time_of_day(table.columns[time])) return "times of day";
  if (layout.columns[time].factor != 1.0) return "frames at " + layout.columns[time].unit;
  const std::size_t second = find(layout.columns, Role::subsecond);
  return "stamps in " + layout.columns[time].unit +
         (second < layout.columns.size() ? " and " + layout.columns[second].unit : "");
}

}  // namespace fastcal::io

#include "read/text/row_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/escape.hpp"
#include "read/text/short_decimal.hpp"

namespace fastcal::io {
namespace {

/// Adds one column's part to a row's stamp. False when it is no fraction of a second although it should be.
bool add_to_stamp(Role role, double factor, Stamp part_ns, Row& row) {
  if (rarely(factor != 1.0)) part_ns = to_stamp(factor * to_seconds(part_ns));
  if (role == Role::subsecond && (part_ns < 0 || part_ns >= kSecond)) return false;
  row.stamp_ns += part_ns;
  return true;
}

}  // namespace

RowReader::RowReader(LineReader file, Table table, Layout layout)
    : file_(std::move(file)), table_(std::move(table)), layout_(std::move(layout)) {
  for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
    const Column& column = layout_.columns[i];
    const bool is_short = column.role < Role::time && table_.columns[i].decimals < kExactDigits;
    steps_.push_back({column.role, is_short, column.time_unit, column.factor});
    table_.columns[i].values = std::vector<double>();
  }

  // Above the first row, only a line of nothing but numbers could be a row that went wrong, if no title follows it.
  std::size_t preamble_lines = table_.preamble_lines;
  for (const Title& title : table_.titles) {
    split(title.text, table_.separator, cells_);
    if (table_.line_up(cells_) == LineKind::text) preamble_lines = std::max(preamble_lines, title.line);
  }
  std::string_view line;
  while (file_.lines_read() + 1 < table_.first_row_line && file_.next_line(line)) {
    split(line, table_.separator, cells_);
    const auto is_number = [&](std::string_view cell) { return parse_number(cell, table_.decimal_mark).has_value(); };
    if (file_.lines_read() > preamble_lines && 2 * cells_.size() > table_.numeric.size() &&
        std::all_of(cells_.begin(), cells_.end(), is_number) && table_.line_up(cells_) == LineKind::misfit) {
      Row row;
      read_line(line, row);
    }
  }
}

bool RowReader::next(Row& row) {
  for (std::string_view text = file_.peek(); !text.empty(); text = file_.peek()) {
    row.line = file_.lines_read() + 1;
    if (const char* line_end = file_.in_open_line() ? nullptr : scan_plain_row(text, row)) {
      file_.finish_line(line_end);
      return true;
    }
    std::string_view line;
    file_.next_line(line);
    if (read_line(line, row)) return true;
  }
  return false;
}

/// Returns where the first line of `text` ends, or null if anything about it is unusual. `text` closes with a line end,
/// which stops every loop.
const char* RowReader::scan_plain_row(std::string_view text, Row& row) const {
  const char separator = table_.separator;
  const char decimal_mark = table_.decimal_mark;
  const char other_blank = separator == '\t' ? ' ' : '\t';
  const auto skip_blanks = [&](const char* p) {
    while (*p == ' ' || *p == other_blank) ++p;
    return p;
  };
  const char* const last = text.data() + text.size();
  const char* p = skip_blanks(text.data());
  if (*p == '%' || *p == '/') return nullptr;
  row.stamp_ns = 0;
  row.whole = true;
  const Step* const last_step = &steps_.back();
  for (const Step* step = steps_.data();; ++step) {
    if (!rarely(step->role >= Role::time)) {
      double& value = row.values[index_of(step->role)];
      p = step->is_short ? scan_number_in_line(p, last, decimal_mark, value)
                         : scan_number(p, last, decimal_mark, value);
      if (rarely(p == nullptr)) return nullptr;
      value *= step->factor;
    } else if (step->role <= Role::subsecond) {
      Stamp part_ns = 0;
      p = scan_stamp_in_line(p, last, decimal_mark, step->time_unit, part_ns);
      if (p == nullptr || !add_to_stamp(step->role, step->factor, part_ns, row)) return nullptr;
    } else {
      if (*p == '"' || *p == '\'' || *p == '#' || (separator == kBlanks && is_line_end(*p))) return nullptr;
      while (*p != separator && *p != other_blank && !is_line_end(*p)) ++p;
    }
    if (!rarely(step == last_step || *p != separator || p[1] <= ' ')) {
      ++p;
      continue;
    }
    const char* const cell_end = p;
    p = skip_blanks(p);
    if (step == last_step) return is_line_end(*p) ? p : nullptr;
    if (separator == kBlanks ? p == cell_end : *p != separator) return nullptr;
    if (separator != kBlanks) p = skip_blanks(p + 1);
  }
}

/// False for a line that is no row.
bool RowReader::read_line(std::string_view line, Row& row) {
  split(line, table_.separator, cells_);
  const auto is_filled = [](std::string_view cell) { return !cell.empty(); };
  const auto first = std::find_if(cells_.begin(), cells_.end(), is_filled);
  if (first == cells_.end()) return false;
  const bool starts_with_number = parse_number(*first, table_.decimal_mark).has_value();
  const auto found = static_cast<std::size_t>(std::count_if(first, cells_.end(), is_filled));
  const LineKind kind = is_comment(line) && !starts_with_number ? LineKind::text : table_.line_up(cells_);

  row.stamp_ns = 0;
  row.whole = kind == LineKind::row && !(file_.in_open_line() && last_cell_is_cut());
  if (kind == LineKind::text) {
    refuse_other_header(line);
    return starts_with_number;  // A stamp and then "tracking lost".
  }
  if (kind == LineKind::misfit) {
    const std::string problem =
        fmt::format("found {} columns in {}, expected {}", found, excerpt(line), table_.filled.size());
    if (found > table_.filled.size()) throw file_.error(problem, file_.lines_read());
    const bool says_lost = std::isnan(parse_number(cells_.back()).value_or(0.0)) && !cells_.back().empty();
    if (!says_lost) refuse_unless_last(problem);
  } else if (const std::string problem = read_cells(row); !problem.empty()) {
    if (!file_.in_open_line()) throw file_.error(problem, file_.lines_read());
    row.whole = false;
  }
  return true;
}

/// Returns what is wrong, if anything.
std::string RowReader::read_cells(Row& row) {
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Step& step = steps_[i];
    if (step.role > Role::subsecond) continue;
    if (step.role >= Role::time) {
      if (const auto part_ns = parse_stamp(cells_[i], step.time_unit, table_.decimal_mark)) {
        if (add_to_stamp(step.role, step.factor, *part_ns, row)) continue;
        return fmt::format("found {} in column {}, expected less than a second; --columns pins the reading",
                           excerpt(cells_[i]), i + 1);
      }
      const bool is_clock = step.role == Role::time && !table_.columns[i].is_numeric();
      if (const auto time_of_day_ns = is_clock ? parse_time_of_day(cells_[i]) : std::nullopt) {
        row.stamp_ns += days_(*time_of_day_ns);
        continue;
      }
      row.whole = false;
    }
    const std::optional<double> value = parse_number(cells_[i], table_.decimal_mark);
    if (!value) return fmt::format("found {} in column {}, expected a number", excerpt(cells_[i]), i + 1);
    if (step.role < Role::time) row.values[index_of(step.role)] = *value * step.factor;
  }
  return {};
}

/// A file that stops inside its last number leaves that number with fewer digits than those above it.
bool RowReader::last_cell_is_cut() const {
  return steps_.back().role <= Role::subsecond && file_.lines_read() > table_.first_row_line &&
         count_decimals(cells_.back(), table_.decimal_mark) < table_.columns.back().decimals;
}

/// Files joined together may each bring a header, and a different one would go on being read like the first.
void RowReader::refuse_other_header(std::string_view line) const {
  if (layout_.pinned || line.find_first_of("xXlL0") == std::string_view::npos ||
      !missing_names(layout_.columns).empty())
    return;
  const Header header = read_header(table_, {file_.lines_read(), std::string(line)});
  if (!header.fits || !header.names_sample()) return;
  for (std::size_t i = 0; i < header.columns.size(); ++i) {
    const Column& used = layout_.columns[i];
    const Column& named = header.columns[i];
    if (used.role < Role::time && (named.role != used.role || (!named.unit.empty() && named.factor != used.factor))) {
      throw file_.error(fmt::format(R"(found the header {}, expected "{}" as above; split the file here)",
                                    excerpt(line), to_string(layout_.columns)),
                        file_.lines_read());
    }
  }
}

void RowReader::refuse_unless_last(const std::string& problem) {
  const std::size_t number = file_.lines_read();
  for (std::string_view line; file_.next_line(line);) {
    if (!trimmed(line).empty()) throw file_.error(problem, number);
  }
}

}  // namespace fastcal::io

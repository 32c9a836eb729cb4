#include "read/text/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <filesystem>
#include <limits>
#include <map>

#include "io/escape.hpp"
#include "read/text/names.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kSampleRows = 1000;      // What layouts and units are judged by.
constexpr std::size_t kSampleCells = 200'000;  // Bounds the sample of a very wide table.
constexpr std::size_t kProbeLines = 32;        // What the separator and the width are judged by.
constexpr std::size_t kTitlesKept = 16;        // A header is never further above its rows.
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

using Kind = TableColumn::Kind;

struct Cell {
  Kind kind;
  double value;
};

Cell read_cell(std::string_view cell, char decimal_mark) {
  if (cell.empty()) return {Kind::empty, kNaN};
  if (const auto number = parse_number(cell, decimal_mark)) return {Kind::number, *number};
  const auto date = starts_with_date(cell) ? parse_stamp(cell, TimeUnit::s, decimal_mark) : std::nullopt;
  return date ? Cell{Kind::date, to_seconds(*date)} : Cell{Kind::text, kNaN};
}

bool holds_number(std::string_view cell, char decimal_mark) {
  const Kind kind = read_cell(cell, decimal_mark).kind;
  return kind == Kind::number || kind == Kind::date;
}

/// A sample, spread over the prefix, of the lines that could be rows.
Cells probe_lines(std::string_view text) {
  Cells lines;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (!is_comment(line) && std::any_of(line.begin(), line.end(), is_digit)) lines.push_back(line);
  }
  if (lines.size() <= kProbeLines) return lines;
  Cells probes;
  for (std::size_t i = 0; i < kProbeLines; ++i) probes.push_back(lines[i * lines.size() / kProbeLines]);
  return probes;
}

/// Takes the separator and decimal mark that yield the most numbers, and the width at which most of them come.
void choose_dialect(const Cells& lines, bool commas_are_decimal, Table& table) {
  std::size_t best = 0;
  Cells cells;
  for (const char separator : {',', ';', '\t', '|', kBlanks}) {
    if (separator == ',' && commas_are_decimal) continue;
    std::map<std::size_t, std::size_t> numbers_at_width;
    std::size_t numbers = 0;
    std::ptrdiff_t commas_over_points = 0;
    for (const std::string_view line : lines) {
      split(line, separator, cells);
      for (const std::string_view cell : cells) {
        if (!holds_number(cell, '.') && !holds_number(cell, ',')) continue;
        ++numbers;
        ++numbers_at_width[cells.size()];
        const std::size_t mark = cell.find_last_of(".,");
        if (mark != std::string_view::npos && cell.find(cell[mark]) == mark) {
          commas_over_points += cell[mark] == ',' ? 1 : -1;
        }
      }
    }
    const bool tabs_only_align = separator == '\t' && numbers_at_width.size() > 1;
    if (numbers <= best || tabs_only_align) continue;
    best = numbers;
    table.separator = separator;
    table.decimal_mark = commas_over_points > 0 ? ',' : '.';
    const auto by_count = [](const auto& a, const auto& b) { return a.second < b.second; };
    table.columns.resize(std::max_element(numbers_at_width.begin(), numbers_at_width.end(), by_count)->first);
  }
}

/// Gives each column the kind that most of its cells have, and lists the filled and numeric ones.
void choose_kinds(const Cells& lines, Table& table) {
  std::vector<std::array<std::size_t, 4>> votes(table.columns.size());
  Cells cells;
  for (const std::string_view line : lines) {
    split(line, table.separator, cells);
    if (cells.size() != votes.size()) continue;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Kind kind = read_cell(cells[i], table.decimal_mark).kind;
      if (kind != Kind::empty) ++votes[i][static_cast<std::size_t>(kind)];
    }
  }
  for (std::size_t i = 0; i < votes.size(); ++i) {
    table.columns[i].kind = static_cast<Kind>(std::max_element(votes[i].begin(), votes[i].end()) - votes[i].begin());
    if (table.columns[i].kind != Kind::empty) table.filled.push_back(i);
    if (table.columns[i].is_numeric()) table.numeric.push_back(i);
  }
}

/// pandas heads unnamed columns 0, 1, 2, ...
bool numbers_the_columns(const Cells& cells) {
  std::size_t count = 0;
  for (const std::string_view cell : cells) {
    if (!cell.empty() && cell != std::to_string(count++)) return false;
  }
  return count >= 4;
}

/// As in "gravity 0 0 9.81": a word where the rows have their first number.
bool starts_with_label(const Cells& cells, const Table& table) {
  const auto first = std::find_if(cells.begin(), cells.end(), [](std::string_view cell) { return !cell.empty(); });
  return first != cells.end() && table.columns[table.filled.front()].is_numeric() &&
         std::isalpha(static_cast<unsigned char>(first->front())) != 0 && !holds_number(*first, table.decimal_mark);
}

/// Where a header near the top has only a few lines above it, those are settings, whatever numbers they hold.
std::size_t lines_above_header(std::string_view text) {
  constexpr std::size_t kSearchedLines = 64;
  constexpr std::size_t kFewRows = 2;  // Three could be an arm's stations.
  std::map<std::size_t, std::size_t> rows_by_width;
  for (std::size_t above = 0; above < kSearchedLines && !text.empty(); ++above) {
    const std::string_view line = take_line(text);
    std::string spaced(line);
    std::replace_if(
        spaced.begin(), spaced.end(), [](char c) { return c == ',' || c == ';' || c == '|'; }, ' ');
    const std::vector<std::string> words = header_words(spaced, kBlanks);
    const auto is_number = [](const std::string& word) { return holds_number(word, '.'); };
    if (!words.empty() && std::all_of(words.begin(), words.end(), is_number)) {
      if (!is_comment(line) && ++rows_by_width[words.size()] > kSearchedLines / 8) break;
    } else if (const Columns named = name_columns(words); missing_names(named).empty()) {
      return rows_by_width[words.size()] <= kFewRows ? above : 0;
    }
  }
  return 0;
}

void take_sample(const LineReader& file, Table& table) {
  const std::size_t wanted = std::clamp<std::size_t>(kSampleCells / table.columns.size(), 1, kSampleRows);
  std::vector<std::vector<std::size_t>> decimals(table.columns.size());
  std::string_view text = file.prefix();
  Cells cells;
  for (std::size_t number = 1; !text.empty() && table.columns.front().values.size() < wanted; ++number) {
    const std::string_view line = take_line(text);
    const bool started = table.first_row_line > 0;
    if (started && text.empty() && file.ends_open()) break;  // It may be cut off.
    split(line, table.separator, cells);
    const bool titles =
        !started && (number <= table.preamble_lines || numbers_the_columns(cells) || starts_with_label(cells, table));
    if (is_comment(line) || titles || table.line_up(cells) != LineKind::row) {
      if (!started && !trimmed(line).empty()) table.titles.push_back({number, std::string(line)});
      if (table.titles.size() > kTitlesKept) table.titles.erase(table.titles.begin());
      continue;
    }
    if (!started) table.first_row_line = number;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      TableColumn& column = table.columns[i];
      column.values.push_back(read_cell(cells[i], table.decimal_mark).value);
      if (column.first_text.empty()) column.first_text = cells[i];
      if (column.other_text.empty() && cells[i] != column.first_text) column.other_text = cells[i];
      if (const std::size_t count = count_decimals(cells[i], table.decimal_mark)) decimals[i].push_back(count);
    }
  }
  constexpr std::size_t kOneIn = 50;  // Writers that drop trailing zeros give a short cell now and then.
  for (std::size_t i = 0; i < decimals.size(); ++i) {
    std::sort(decimals[i].begin(), decimals[i].end());
    if (!decimals[i].empty()) table.columns[i].decimals = decimals[i][decimals[i].size() / kOneIn];
  }
}

Error no_rows(const LineReader& file) {
  constexpr const char* kExpected = "expected rows of numbers such as \"t x y z qx qy qz qw\"";
  std::string_view text = file.prefix();
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = trimmed(take_line(text));
    if (!line.empty())
      return file.error(fmt::format("found {} and no row after it, {}", excerpt(line), kExpected), number);
  }
  std::error_code ignored;
  if (std::filesystem::is_fifo(file.path(), ignored)) {
    return file.error("the pipe is empty; a pipe can be read only once, so two inputs cannot share it");
  }
  return file.error(fmt::format("the file is empty, {}", kExpected), 1);
}

}  // namespace

bool TableColumn::is_index() const {
  const auto breaks = [](double before, double after) { return after != before + 1.0; };
  return values.size() > 1 && is_whole() && std::adjacent_find(values.begin(), values.end(), breaks) == values.end();
}

bool TableColumn::is_whole() const {
  return kind == Kind::number &&
         std::all_of(values.begin(), values.end(), [](double v) { return std::isnan(v) || v == std::floor(v); });
}

double TableColumn::trend() const {
  const std::size_t lag = std::max<std::size_t>(values.size() / 16, 1);
  double rises = 0.0;
  double falls = 0.0;
  for (std::size_t i = lag; i < values.size(); ++i) {
    rises += values[i] > values[i - lag] ? 1.0 : 0.0;
    falls += values[i] < values[i - lag] ? 1.0 : 0.0;
  }
  return (rises - falls) / std::max(rises + falls, 1.0);
}

std::vector<double> TableColumn::sorted() const {
  std::vector<double> finite;
  std::copy_if(values.begin(), values.end(), std::back_inserter(finite), [](double v) { return std::isfinite(v); });
  std::sort(finite.begin(), finite.end());
  return finite;
}

LineKind Table::line_up(Cells& cells) const {
  std::size_t numbers = 0;
  std::size_t numbers_end = 0;
  std::size_t stray_words = 0;
  std::size_t not_empty = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (cells[i].empty()) continue;
    if (holds_number(cells[i], decimal_mark)) {
      ++numbers;
      numbers_end = i + 1;
    } else if (cells[i].front() == '#' && i >= columns.size()) {
      break;  // A remark after the row.
    } else if (i >= columns.size() || columns[i].kind != Kind::text) {
      ++stray_words;
    }
    ++not_empty;
  }
  if (numbers == 0 || (2 * numbers < numeric.size() && stray_words > 0)) return LineKind::text;
  if (cells.size() != columns.size() && numbers_end != numeric.back() + 1) {
    if (not_empty != filled.size()) return LineKind::misfit;
    cells.erase(std::remove(cells.begin(), cells.end(), std::string_view()), cells.end());
    cells.resize(columns.size());
    std::fill(cells.begin() + static_cast<std::ptrdiff_t>(filled.size()), cells.end(), std::string_view());
    for (std::size_t i = filled.size(); i-- > 0;) std::swap(cells[i], cells[filled[i]]);
  }
  cells.resize(columns.size());
  return LineKind::row;
}

Table survey(const LineReader& file, bool commas_are_decimal, std::size_t preamble_lines) {
  Table table;
  table.preamble_lines = std::max(preamble_lines, lines_above_header(file.prefix()));
  std::string_view text = file.prefix();
  for (std::size_t line = 0; line < table.preamble_lines; ++line) take_line(text);
  const Cells lines = probe_lines(text);
  choose_dialect(lines, commas_are_decimal, table);
  choose_kinds(lines, table);
  if (!table.numeric.empty()) take_sample(file, table);
  if (table.first_row_line == 0) throw no_rows(file);
  return table;
}

std::size_t count_decimals(std::string_view cell, char decimal_mark) {
  const std::size_t mark = cell.find(decimal_mark);
  return mark == std::string_view::npos ? 0 : cell.size() - mark - 1;
}

}  // namespace fastcal::io

#pragma once

// The shape of a text file, judged from its first lines: what separates its cells, and which lines are rows.

#include <string>
#include <vector>

#include "read/text/cells.hpp"
#include "read/text/line_reader.hpp"

namespace fastcal::io {

struct TableColumn {
  enum class Kind { empty, number, date, text };
  Kind kind = Kind::empty;
  std::vector<double> values;  ///< One for each sample row: dates in seconds, NaN where there is no number.
  std::string first_text;      ///< Its first cell that is not empty.
  std::string other_text;      ///< The first that differs from that one.
  std::size_t decimals = 0;    ///< Nearly every cell with a decimal mark has this many characters after it.

  [[nodiscard]] bool is_numeric() const { return kind == Kind::number || kind == Kind::date; }
  /// True for 0, 1, 2, ... from any start.
  [[nodiscard]] bool is_index() const;
  [[nodiscard]] bool is_whole() const;
  /// From -1 for values that fall throughout to 1 for values that rise, overlooking local disorder.
  [[nodiscard]] double trend() const;
  /// The finite values, in ascending order.
  [[nodiscard]] std::vector<double> sorted() const;
};

struct Title {
  std::size_t line = 0;
  std::string text;
};

enum class LineKind {
  row,     ///< It has the table's columns.
  text,    ///< A title, a header or a blank.
  misfit,  ///< Numbers, but too few or too many.
};

struct Table {
  char separator = kBlanks;
  char decimal_mark = '.';
  std::vector<TableColumn> columns;
  std::vector<std::size_t> filled;   ///< The columns that are not empty throughout.
  std::vector<std::size_t> numeric;  ///< Those of them that hold numbers or dates.
  std::vector<Title> titles;         ///< The last few lines above the first row.
  std::size_t first_row_line = 0;
  std::size_t preamble_lines = 0;  ///< Whatever numbers these hold, they are no rows.

  /// What the cells of a line amount to. Those of a row are lined up with the columns, whatever separators it has to
  /// spare.
  LineKind line_up(Cells& cells) const;
};

/// Throws Error when the prefix holds no row. With `commas_are_decimal`, a comma is not tried as the separator.
/// The first `preamble_lines` are passed over.
Table survey(const LineReader& file, bool commas_are_decimal = false, std::size_t preamble_lines = 0);

/// How many characters follow the cell's decimal mark; 0 when it has none.
std::size_t count_decimals(std::string_view cell, char decimal_mark);

}  // namespace fastcal::io

#pragma once

#include <array>

#include "read/text/layout.hpp"

namespace fastcal::io {

struct Row {
  std::size_t line = 0;
  Stamp stamp_ns = 0;
  bool whole = true;  ///< False for a row that is cut off or has no stamp; its other fields then mean nothing.
  std::array<double, index_of(Role::time)> values{};  ///< By role, in SI units and degrees on the globe.

  [[nodiscard]] double at(Role role) const { return values[index_of(role)]; }
  [[nodiscard]] const double* from(Role role) const { return &values[index_of(role)]; }
};

/// The rows of a table, in one pass. A plain row is scanned in place; any other line is split into cells first.
class RowReader {
 public:
  RowReader(LineReader file, Table table, Layout layout);

  /// False at the end. Throws Error for a line that has numbers but is no row, unless it is the last.
  bool next(Row& row);

  [[nodiscard]] const LineReader& file() const { return file_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }

 private:
  /// What to do with one column, packed for the inner loop.
  struct Step {
    Role role;
    bool is_short;  ///< Its numbers were short enough, in the sample, for `scan_number_in_line` to pay.
    TimeUnit time_unit;
    double factor;
  };

  const char* scan_plain_row(std::string_view text, Row& row) const;
  bool read_line(std::string_view line, Row& row);
  std::string read_cells(Row& row);
  [[nodiscard]] bool last_cell_is_cut() const;
  void refuse_other_header(std::string_view line) const;
  void refuse_unless_last(const std::string& problem);

  LineReader file_;
  Table table_;
  Layout layout_;
  std::vector<Step> steps_;
  Cells cells_;
  DayCounter days_;
};

}  // namespace fastcal::io

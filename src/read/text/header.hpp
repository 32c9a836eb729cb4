#pragma once

// Which of the lines above a table names its columns.

#include <optional>

#include "read/text/names.hpp"
#include "read/text/table.hpp"

namespace fastcal::io {

struct Header {
  Title title;
  Columns columns;  ///< One for each of the table's when it fits, otherwise one for each name.
  bool fits = false;
  std::vector<std::string> names{};  ///< If it fits.

  [[nodiscard]] bool names_sample() const { return missing_names(columns).empty(); }
  [[nodiscard]] std::size_t known_names() const;
};

/// The best reading of one line as the table's header. `units` is the line below it, which may give a unit for each.
Header read_header(const Table& table, const Title& title, std::string_view units = {});

/// The best among the table's titles: one that fits and names a sample, if there is one.
Header find_header(const Table& table);

}  // namespace fastcal::io

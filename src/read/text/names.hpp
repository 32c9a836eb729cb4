#pragma once

// What columns mean, going by their names in a header or in --columns.

#include "read/text/cells.hpp"
#include "read/text/columns.hpp"

namespace fastcal::io {

/// The words of a header without its comment sign, a unit in brackets staying with the word before it.
std::vector<std::string> header_words(std::string_view line, char separator);

/// One column for each name, with each role given to the name that claims it best.
Columns name_columns(const std::vector<std::string>& names, bool is_list = false);

/// Likewise for a list such as "t[ms] _ x y z -qx -qy -qz qw". Throws Error for a word that names nothing.
Columns parse_columns(std::string_view list);

}  // namespace fastcal::io

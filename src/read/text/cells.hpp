#pragma once

// From a line to its cells.

#include <cstddef>
#include <string_view>
#include <vector>

namespace fastcal::io {

/// The longest line of a pose file or a live stream. A row with two full covariances takes about 2 kB.
inline constexpr std::size_t kMaxLineBytes = std::size_t{64} * 1024;

/// As a separator, a space stands for any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

using Cells = std::vector<std::string_view>;

inline bool starts_with(std::string_view text, std::string_view start) { return text.substr(0, start.size()) == start; }

/// Without the blanks, no-break spaces and byte-order marks around it.
std::string_view trimmed(std::string_view text);

/// Replaces `cells` with those of the line, trimmed and unquoted. A date and the time after it make one cell.
void split(std::string_view line, char separator, Cells& cells);

/// The words of a list typed by hand, between blanks or commas.
Cells split_list(std::string_view text);

/// True for a line that starts with #, % or //.
bool is_comment(std::string_view line);

}  // namespace fastcal::io

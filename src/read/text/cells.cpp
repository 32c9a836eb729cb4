#include "read/text/cells.hpp"

#include <algorithm>
#include <array>

#include "read/text/numbers.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

/// Padding other than ASCII blanks: no-break spaces in UTF-8 and Latin-1, a zero-width space, a byte-order mark.
constexpr std::array<std::string_view, 4> kWidePadding = {"\xC2\xA0", "\xA0", "\xE2\x80\x8B", "\xEF\xBB\xBF"};

/// How many bytes of padding `text` starts with, counting one character.
std::size_t padding_length(std::string_view text) {
  const auto first = static_cast<unsigned char>(text.front());
  if (first < 0x80) return first == ' ' || first == '\t' || first == '\r' || first == '\n' || first == '\f' ? 1 : 0;
  for (const std::string_view padding : kWidePadding) {
    if (text.substr(0, padding.size()) == padding) return padding.size();
  }
  return 0;
}

std::size_t skip_padding(std::string_view text, std::size_t position, char separator) {
  while (position < text.size() && (separator == kBlanks || text[position] != separator)) {
    const std::size_t length = padding_length(text.substr(position));
    if (length == 0) break;
    position += length;
  }
  return position;
}

std::size_t find_separator(std::string_view line, std::size_t position, char separator) {
  if (separator != kBlanks) return std::min(line.find(separator, position), line.size());
  const auto byte = [&](std::size_t index) { return static_cast<unsigned char>(line[index]); };
  while (position < line.size() && padding_length(line.substr(position)) == 0) {
    const bool multibyte = byte(position++) >= 0xC0;  // Its later bytes may look like a Latin-1 space.
    while (multibyte && position < line.size() && (byte(position) & 0xC0U) == 0x80) ++position;
  }
  return position;
}

/// Where the quote that opens at `start` closes. A doubled quote stands for itself.
std::size_t find_closing_quote(std::string_view line, std::size_t start) {
  std::size_t quote = line.find(line[start], start + 1);
  while (quote != kNone && quote + 1 < line.size() && line[quote + 1] == line[start]) {
    quote = line.find(line[start], quote + 2);
  }
  return quote;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto is_graphic = [](char c) { return c > ' ' && c <= '~'; };
  if (text.empty() || (is_graphic(text.front()) && is_graphic(text.back()))) return text;
  const std::size_t start = skip_padding(text, 0, kBlanks);
  std::size_t end = start;
  for (std::size_t word = start; word < text.size(); word = skip_padding(text, end, kBlanks)) {
    end = find_separator(text, word, kBlanks);
  }
  return text.substr(start, end - start);
}

void split(std::string_view line, char separator, Cells& cells) {
  constexpr std::size_t kDateLength = 10;
  cells.clear();
  for (std::size_t start = 0; start <= line.size();) {
    start = skip_padding(line, start, separator);
    const std::string_view rest = line.substr(start);
    if (rest.empty() && separator == kBlanks) break;
    const bool opens_quote = !rest.empty() && (rest.front() == '"' || rest.front() == '\'');
    const std::size_t quote = opens_quote ? find_closing_quote(line, start) : kNone;
    const bool has_time = starts_with_date(rest) && rest.size() > kDateLength + 3 && rest[kDateLength] == ' ' &&
                          rest[kDateLength + 3] == ':';
    const std::size_t end =
        find_separator(line, quote != kNone ? quote : start + (has_time ? kDateLength + 1 : 0), separator);
    std::string_view cell = trimmed(line.substr(start, end - start));
    if (quote != kNone && start + cell.size() == quote + 1) cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
    start = separator == kBlanks ? end : end + 1;
  }
}

Cells split_list(std::string_view text) {
  Cells groups;
  Cells group_words;
  Cells words;
  split(text, ',', groups);
  for (const std::string_view group : groups) {
    split(group, kBlanks, group_words);
    words.insert(words.end(), group_words.begin(), group_words.end());
  }
  return words;
}

bool is_comment(std::string_view line) {
  const std::string_view start = line.substr(skip_padding(line, 0, kBlanks), 2);
  return !start.empty() && (start.front() == '#' || start.front() == '%' || start == "//");
}

}  // namespace fastcal::io

#include "io/escape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace fastcal::io {
namespace {

bool is_visible(char32_t code) {
  const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
  const bool breaks_or_turns_line = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  const bool no_character = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return !control && !breaks_or_turns_line && !no_character;
}

/// The length in bytes of the first character, or 0 when it is not visible UTF-8.
std::size_t visible_length(std::string_view text) {
  constexpr std::array<char32_t, 5> kSmallestOfLength = {0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return is_visible(lead) ? 1 : 0;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead >= 0xF8 || text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if ((byte & 0xC0U) != 0x80) return 0;
    code = code << 6U | (byte & 0x3FU);
  }
  return code >= kSmallestOfLength[length] && is_visible(code) ? length : 0;
}

bool is_plain_in_shell(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
         std::string_view("_-+./:,@=").find(c) != std::string_view::npos;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = visible_length(text);
    if (length > 0) {
      result += text.substr(0, length);
    } else {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 100;
  return "'" + printable(text.substr(0, kLongest)) + (text.size() > kLongest ? "...'" : "'");
}

std::string shell_quote(std::string_view text) {
  // zsh expands a leading '='.
  if (!text.empty() && text.front() != '=' && std::all_of(text.begin(), text.end(), is_plain_in_shell)) {
    return std::string(text);
  }
  const bool visible = printable(text) == text;
  std::string inside;
  for (const char c : text) {
    if (c == '\'') {
      inside += visible ? "'\\''" : "\\'";
    } else if (c == '\\' && !visible) {
      inside += "\\\\";
    } else {
      inside += c;
    }
  }
  return visible ? "'" + inside + "'" : "$'" + printable(inside) + "'";
}

std::string list_names(const std::vector<std::string>& names) {
  constexpr std::size_t kMostListed = 20;
  std::string text = names.empty() ? "none" : "";
  for (std::size_t i = 0; i < std::min(names.size(), kMostListed); ++i) text += (i > 0 ? ", " : "") + names[i];
  if (names.size() > kMostListed) text += " and " + std::to_string(names.size() - kMostListed) + " more";
  return text;
}

}  // namespace fastcal::io

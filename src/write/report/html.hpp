#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <vector>

#include "io/escape.hpp"

namespace fastcal::report {

/// Users' text as HTML, for an element or a quoted attribute.
inline std::string html(std::string_view text) {
  std::string result;
  for (const char c : io::printable(text)) {
    const bool special = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    result += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return result;
}

inline std::vector<std::string> lines_of(std::string_view text) {
  std::vector<std::string> lines;
  for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    lines.emplace_back(text.substr(0, end));
  }
  return lines;
}

}  // namespace fastcal::report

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

/// The template with its slots filled in order. What is put in is never searched, so it may hold a slot's mark.
inline std::string fill_slots(std::string_view rest, std::initializer_list<std::string_view> parts) {
  constexpr std::string_view kSlot = "<!--slot-->";
  std::string page;
  for (const std::string_view part : parts) {
    const std::size_t slot = rest.find(kSlot);
    page.append(rest.substr(0, slot)).append(part);
    rest.remove_prefix(slot + kSlot.size());
  }
  return page.append(rest);
}

inline std::vector<std::string> lines_of(std::string_view text) {
  std::vector<std::string> lines;
  for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    lines.emplace_back(text.substr(0, end));
  }
  return lines;
}

}  // namespace fastcal::report

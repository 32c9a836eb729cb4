#pragma once

// Pieces of JSON text. Each function takes and gives finished JSON, so documents are built from the inside out.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fastcal::io::json {

enum class Layout : std::uint8_t { one_line, indented };

using Fields = std::vector<std::pair<std::string_view, std::string>>;

/// Bytes that are not UTF-8 become U+FFFD.
std::string text(std::string_view value);
/// The shortest digits that read back exactly; null when empty or not finite.
std::string number(std::optional<double> value);
std::string list(const std::vector<std::string>& items, Layout layout = Layout::one_line);
std::string object(const Fields& fields, Layout layout = Layout::one_line);

template <typename Range, typename Convert>
std::string list_of(const Range& range, Convert convert, Layout layout = Layout::one_line) {
  std::vector<std::string> items;
  items.reserve(range.size());
  for (const auto& item : range) items.push_back(convert(item));
  return list(items, layout);
}

template <typename Vector>
std::string numbers(const Vector& vector) {
  return list_of(vector, number);
}

template <typename Vector>
std::string rows(const std::vector<Vector>& vectors, Layout layout = Layout::one_line) {
  return list_of(vectors, numbers<Vector>, layout);
}

}  // namespace fastcal::io::json

#include "write/json_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace fastcal::io::json {
namespace {

std::string enclose(char open, const std::vector<std::string>& items, char close, Layout layout) {
  if (layout == Layout::one_line || items.empty()) return fmt::format("{}{}{}", open, fmt::join(items, ", "), close);
  std::string indented;
  // Strings are escaped, so every line break belongs to the layout.
  for (const char c : fmt::format("{}\n{}", open, fmt::join(items, ",\n"))) {
    indented += c;
    if (c == '\n') indented += "  ";
  }
  return indented + '\n' + close;
}

}  // namespace

std::string text(std::string_view value) {
  return nlohmann::json(std::string(value)).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string number(std::optional<double> value) {
  if (!value || !std::isfinite(*value)) return "null";
  std::string digits = fmt::format("{}", *value + 0.0);                 // Adding zero drops the sign of -0.
  if (digits.find_first_of(".e") == std::string::npos) digits += ".0";  // Typed readers then always see a float.
  return digits;
}

std::string list(const std::vector<std::string>& items, Layout layout) { return enclose('[', items, ']', layout); }

std::string object(const Fields& fields, Layout layout) {
  std::vector<std::string> items;
  items.reserve(fields.size());
  for (const auto& [key, value] : fields) items.push_back(text(key) + ": " + value);
  return enclose('{', items, '}', layout);
}

}  // namespace fastcal::io::json

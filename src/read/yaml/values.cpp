#include "read/yaml/values.hpp"

#include <fmt/format.h>

#include <cmath>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "read/text/cells.hpp"
#include "read/text/choices.hpp"
#include "read/text/typed_values.hpp"

namespace fastcal::io::yaml {

std::string to_text(const YAML::Node& node) {
  if (node.IsScalar()) return node.Scalar();
  throw Error(fmt::format("found {}, expected one value", node.IsMap()        ? "a map"
                                                          : node.IsSequence() ? "a list"
                                                                              : "nothing"));
}

std::string to_words(const YAML::Node& node) {
  if (!node.IsSequence()) return to_text(node);
  std::string words;
  for (const YAML::Node& word : node) {
    words += (words.empty() ? "" : " ") + to_text(word);
    if (words.size() > kMaxLineBytes) throw Error("the list is too long");  // Aliases can repeat a long word.
  }
  return words;
}

void assign(const YAML::Node& node, double& value) { value = parse_finite(to_text(node)); }

void assign(const YAML::Node& node, std::optional<double>& value) {
  const std::string text = to_text(node);
  value = text == "auto" ? std::nullopt : std::optional(parse_finite(text, "a number or auto"));
}

void assign(const YAML::Node& node, int& value) {
  constexpr double kLargest = 1e9;
  const double number = parse_finite(to_text(node));
  if (number != std::floor(number) || std::abs(number) > kLargest) {
    throw Error(fmt::format("found {}, expected a whole number of at most nine digits", excerpt(to_text(node))));
  }
  value = static_cast<int>(number);
}

void assign(const YAML::Node& node, bool& value) {
  const std::string text = to_text(node);
  if (!YAML::convert<bool>::decode(node, value))
    throw Error(fmt::format("found {}, expected true or false", excerpt(text)));
}

void assign(const YAML::Node& node, Admission& value) {
  value = choose(to_text(node), {"local_minimum", "greedy"}) == 0 ? Admission::local_minimum : Admission::greedy;
}

}  // namespace fastcal::io::yaml

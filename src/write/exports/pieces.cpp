#include "write/exports/pieces.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "io/escape.hpp"
#include "model/limits.hpp"

namespace fastcal::io::exports {
namespace {

/// The printable form of `text`, with each of the `special` characters replaced.
template <typename Replace>
std::string escaped(const std::string& text, std::string_view special, Replace replace) {
  std::string result;
  for (const char c : printable(text))
    result += special.find(c) == std::string_view::npos ? std::string(1, c) : replace(c);
  return result;
}

/// "tz" for a direction along one axis, and "0.71 tx + 0.71 ty" for another.
std::string direction_name(const Vector6& direction) {
  constexpr std::array<const char*, 6> kAxes = {"tx", "ty", "tz", "rx", "ry", "rz"};
  constexpr double kNegligible = 0.1;
  std::string name;
  const char* axis = "";
  int terms = 0;
  for (std::size_t i = 0; i < kAxes.size(); ++i) {
    const double part = direction[static_cast<Eigen::Index>(i)];
    if (std::abs(part) < kNegligible) continue;
    axis = kAxes[i];
    name += terms++ == 0 ? fmt::format("{:.2f} {}", part, axis)
                         : fmt::format(" {} {:.2f} {}", part < 0.0 ? '-' : '+', std::abs(part), axis);
  }
  return terms == 1 ? axis : name;
}

}  // namespace

std::string number(double value) {
  constexpr double kHalfOfLastPlace = 0.5e-9;
  return fmt::format("{:.9f}", std::abs(value) < kHalfOfLastPlace ? 0.0 : value);
}

std::string numbers(const Eigen::MatrixXd& values, std::string_view separator) {
  std::vector<std::string> words;
  words.reserve(static_cast<std::size_t>(values.size()));
  for (Eigen::Index i = 0; i < values.size(); ++i)
    words.push_back(number(values(i / values.cols(), i % values.cols())));
  return fmt::format("{}", fmt::join(words, separator));
}

std::string xml_attribute(const std::string& text) {
  return escaped(text, "<>&\"'", [](char c) { return fmt::format("&#{};", static_cast<int>(c)); });
}

std::string yaml_string(const std::string& text) {
  return '"' + escaped(text, "\"\\", [](char c) { return std::string{'\\', c}; }) + '"';
}

std::string cautions(Status status, const std::vector<Vector6>& directions, std::string_view open,
                     std::string_view close) {
  std::string text;
  if (status != Status::converged) {
    text += fmt::format("{}Status {}: {}{}\n", open, to_string(status),
                        status == Status::converging ? "still settling" : "do not use these values", close);
  }
  std::vector<std::string> held;
  held.reserve(directions.size());
  for (const Vector6& direction : directions) held.push_back(direction_name(direction));
  if (!held.empty())
    text += fmt::format("{}Held at the guess, not estimated: {}{}\n", open, fmt::join(held, ", "), close);
  return text;
}

std::string cautions_of_inverse(const Estimate& estimate, std::string_view open) {
  std::vector<Vector6> held = estimate.held;
  for (Vector6& direction : held) direction = turned(estimate.T_reference_sensor().rotation.conjugate(), direction);
  return cautions(estimate.status, held, open);
}

void warn_of_offset(const Estimate& estimate, Export& made) {
  constexpr double kHarmlessS = 0.01;  // A centimetre at a walk, or half a degree in a brisk turn.
  if (std::abs(estimate.time_offset) <= std::max(kHarmlessS, kClearSigmas * estimate.time_offset_sigma.value_or(0.0)))
    return;
  made.warnings.push_back(fmt::format("{}: this form cannot carry its clock offset; add {:.4f} s to its stamps",
                                      printable(estimate.name), estimate.time_offset));
}

}  // namespace fastcal::io::exports

#include "number_argument.hpp"

#include <fmt/format.h>

#include <cmath>
#include <optional>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "read/text/numbers.hpp"

namespace fastcal::cli {

double number_argument(std::string_view flag, std::string_view text) {
  // A comma could be a decimal mark or a thousands separator, so it is neither.
  const std::optional<double> number = text.find(',') == std::string_view::npos ? io::parse_number(text) : std::nullopt;
  if (!number || !std::isfinite(*number)) throw Error(fmt::format("{}: {} is not a number", flag, io::excerpt(text)));
  return *number;
}

}  // namespace fastcal::cli

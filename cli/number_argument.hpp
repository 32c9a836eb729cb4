#pragma once

#include <string_view>

namespace fastcal::cli {

/// Throws an Error that names `flag` unless the text is a finite number.
double number_argument(std::string_view flag, std::string_view text);

}  // namespace fastcal::cli

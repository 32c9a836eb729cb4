#pragma once

// Numbers and names in messages.

#include <sstream>
#include <string>

#include "geometry/time.hpp"

namespace fastcal {

/// `value` to this many significant digits, whatever the locale.
inline std::string rounded(double value, int digits = 3) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << value;
  return text.str();
}

/// To two digits, or to a whole number where it has more.
inline std::string percent(double share) {
  return (std::abs(share) < 0.1 ? rounded(100.0 * share, 2) : rounded(std::round(100.0 * share), 9)) + "%";
}

inline std::string counted(Index count, const char* one, const char* many) {
  return std::to_string(count) + " " + (count == 1 ? one : many);
}

}  // namespace fastcal

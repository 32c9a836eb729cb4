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

inline std::string counted(Index count, const char* one, const char* many) {
  return std::to_string(count) + " " + (count == 1 ? one : many);
}

}  // namespace fastcal

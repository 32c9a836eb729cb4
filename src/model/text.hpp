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

/// An argument in a flag that the user may paste.
inline std::string shell_word(const std::string& text) {
  if (text.find_first_of("\"$`\\!") != std::string::npos) {
    std::string quoted = "'";
    for (const char c : text) quoted += c == '\'' ? std::string(R"('\'')") : std::string(1, c);
    return quoted + "'";
  }
  return text.find_first_of(" \t'&|;<>()[]{}*?#~") == std::string::npos ? text : '"' + text + '"';
}

}  // namespace fastcal

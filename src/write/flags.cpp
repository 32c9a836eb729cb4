#include "write/flags.hpp"

#include <array>

#include "io/escape.hpp"

namespace fastcal::io {

std::string spell_as_flag(const Remedy& remedy) {
  constexpr std::array kFlags{"--time-offset", "--scale", "--unit", "--invert", "--columns", "--eye-to-hand", "--kind"};
  std::string flag = kFlags[static_cast<std::size_t>(remedy.setting)];
  const std::string argument = remedy.input + (remedy.input.empty() || remedy.value.empty() ? "" : "=") + remedy.value;
  if (argument.empty()) return flag;
  // Double quotes, as the manual writes a list of columns, wherever they are safe.
  const bool is_list = argument.find(' ') != std::string::npos && printable(argument) == argument &&
                       argument.find_first_of("\"$`\\!") == std::string::npos;
  return flag + ' ' + (is_list ? '"' + argument + '"' : shell_quote(argument));
}

}  // namespace fastcal::io

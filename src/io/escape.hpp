#pragma once

// Users' text, made safe for where it is going.

#include <string>
#include <string_view>
#include <vector>

namespace fastcal::io {

/// For a terminal, on one line: control characters, direction overrides and bytes that are not UTF-8 become `\xNN`.
/// The result is valid UTF-8, and passing it through again changes nothing.
std::string printable(std::string_view text);

/// For a message: printable, in single quotes, and cut short when it is long.
std::string excerpt(std::string_view text);

/// One word for a shell, quoted only when it needs it. Text that is not printable takes the `$'...'` form.
std::string shell_quote(std::string_view text);

/// "a, b, c", or the first few and a count; "none" for no names.
std::string list_names(const std::vector<std::string>& names);

}  // namespace fastcal::io

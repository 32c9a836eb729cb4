#pragma once

#include <string>

#include "fastcal/result.hpp"

namespace fastcal::io {

/// What `--json` printed, as far as a comparison needs it: the estimates and the diagnostics. Throws Error, which
/// names the file and the field.
Result read_result(const std::string& path);
Result parse_result(std::string_view text);

}  // namespace fastcal::io

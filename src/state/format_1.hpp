#pragma once

#include <string>
#include <string_view>

namespace fastcal {

/// The payload of a state of format 1, rewritten as the blocks of format 2 that hold what was learned.
std::string migrate_format_1(std::string_view payload);

}  // namespace fastcal

#pragma once

#include <string>
#include <string_view>

namespace fastcal {

/// Frames a payload of the present format: magic, format number, payload, checksum.
std::string seal_state(std::string_view payload);

/// The payload of a sealed state of any release, in the present format. Throws Error, with the reason, for anything
/// else.
std::string open_state(std::string_view state);

}  // namespace fastcal

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "online/rig.hpp"

namespace fastcal {

/// Writing leaves the rig as it is.
std::string save_rig(Rig& rig);
/// Fills a blank rig, whose sensors may have been added in another order. Throws Error with the reason it cannot.
void restore_rig(Rig& blank, std::string_view state);
/// The reference first.
std::vector<std::string> names_in_state(std::string_view state);

}  // namespace fastcal

#pragma once

#include <string>
#include <vector>

#include "fastcal/result.hpp"
#include "read/urdf.hpp"

namespace fastcal::io {

/// Why the description's text cannot take this joint's new origin; empty if it can.
std::string why_not_editable(const Urdf& urdf, const Joint& joint);

/// The text with the origins of these joints replaced, and every other byte as it was. Each must be editable.
std::string corrected_text(const Urdf& urdf, const std::vector<Joint>& joints);

/// A sentence that gives the line to change by hand, and its new text.
std::string change_by_hand(const Urdf& urdf, const Joint& joint);

}  // namespace fastcal::io

#pragma once

#include <string>
#include <vector>

#include "fastcal/result.hpp"

namespace fastcal::io {

using TextTable = std::vector<std::vector<std::string>>;

/// In columns. The cells must be printable.
std::string to_text(const TextTable& rows);

/// Such as "3.1 mm, 0.20 deg", without a half that is wholly held.
std::string size_text(const std::vector<Vector6>& held, double metres, double degrees);
/// The same for standard deviations. They are rounded up, so that a small one never shows as none.
std::string sigma_text(const std::vector<Vector6>& held, double metres, double degrees);
std::string sigma_text(const Estimate& estimate);

}  // namespace fastcal::io

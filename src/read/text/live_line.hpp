#pragma once

#include <optional>
#include <string_view>

#include "model/observation.hpp"
#include "read/text/cells.hpp"

namespace fastcal::io {

struct LiveSample {
  std::string_view name;  ///< Points into the line.
  SensorKind kind = SensorKind::pose;
  Observation observation{};
  bool lost = false;  ///< It has a NaN, or an all-zero quaternion.
};

/// Reads "NAME t x y z qx qy qz qw", or "NAME t KIND" and the numbers of that kind, separated by blanks or commas. `t`
/// is in seconds, unless it is a Unix time in ms, µs or ns, or ISO 8601. Empty for a blank line or a comment. Throws
/// Error for anything else, and for a line longer than kMaxLineBytes; the caller adds the line's number.
std::optional<LiveSample> parse_live_line(std::string_view line);

}  // namespace fastcal::io

#pragma once

#include <optional>
#include <string_view>

#include "fastcal/pose.hpp"
#include "io/text/cells.hpp"

namespace fastcal::io {

struct LivePose {
  std::string_view name;  ///< Points into the line.
  Stamp stamp_ns = 0;
  std::optional<Pose> T_world_sensor;  ///< Empty when tracking is lost: a NaN, or an all-zero quaternion.
};

/// Reads "NAME t x y z qx qy qz qw", separated by blanks or commas. `t` is in seconds, unless it is a Unix time in ms,
/// µs or ns, or ISO 8601. Empty for a blank line or a comment. Throws Error for anything else, and for a line longer
/// than kMaxLineBytes; the caller adds the line's number.
std::optional<LivePose> parse_live_line(std::string_view line);

}  // namespace fastcal::io

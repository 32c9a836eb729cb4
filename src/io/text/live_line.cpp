#include "io/text/live_line.hpp"

#include <fmt/format.h>

#include <array>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "io/text/numbers.hpp"
#include "io/tidy.hpp"
#include "model/input_checks.hpp"

namespace fastcal::io {

std::optional<LivePose> parse_live_line(std::string_view line) {
  constexpr std::size_t kFields = 9;
  if (line.size() > kMaxLineBytes) throw Error(fmt::format("the line is longer than {} bytes", kMaxLineBytes));
  if (is_comment(line)) return std::nullopt;
  const Cells cells = split_list(line);
  if (cells.empty()) return std::nullopt;
  if (cells.size() != kFields || cells[0].empty()) {
    throw Error(fmt::format("found {} fields in {}, expected {}: NAME t x y z qx qy qz qw", cells.size(), excerpt(line),
                            kFields));
  }

  const TimeUnit unit = epoch_unit(parse_number(cells[1]).value_or(0.0)).value_or(TimeUnit::s);
  const std::optional<Stamp> stamp_ns = parse_stamp(cells[1], unit);
  if (!stamp_ns || std::abs(*stamp_ns) > kMaxStamp) {
    throw Error(fmt::format("found {}, expected a stamp in seconds or a Unix time", excerpt(cells[1])));
  }
  std::array<double, kFields - 2> values{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::optional<double> value = parse_number(cells[i + 2]);
    if (!value) throw Error(fmt::format("found {} in field {}, expected a number", excerpt(cells[i + 2]), i + 3));
    values[i] = *value;
  }
  const Pose pose(Eigen::Vector3d(values.data()), Quaternion(values.data() + 3));
  if (is_lost(pose)) return LivePose{cells[0], *stamp_ns, std::nullopt};
  return LivePose{cells[0], *stamp_ns, checked_pose(pose, "the pose")};
}

}  // namespace fastcal::io

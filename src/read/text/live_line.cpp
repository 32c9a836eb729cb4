#include "read/text/live_line.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "model/input_checks.hpp"
#include "read/geodetic.hpp"
#include "read/sample_source.hpp"
#include "read/text/numbers.hpp"

namespace fastcal::io {

namespace {

struct LineForm {
  std::string_view word;  ///< After the stamp.
  SensorKind kind;
  std::size_t least;  ///< Numbers.
  std::size_t most;
  const char* names;
};
constexpr std::array<LineForm, 6> kLineForms{
    {{"", SensorKind::pose, 7, 7, "x y z qx qy qz qw"},
     {"imu", SensorKind::imu, 6, 6, "imu gx gy gz ax ay az"},
     {"gyro", SensorKind::gyro, 3, 3, "gyro gx gy gz"},
     {"position", SensorKind::position, 3, 4, "position x y z [sigma]"},
     {"fix", SensorKind::position, 3, 4, "fix lat lon alt [sigma]"},
     {"orientation", SensorKind::orientation, 4, 4, "orientation qx qy qz qw"}}};

Coordinates values_of(const LineForm& form, const Coordinates& numbers) {
  Coordinates values = numbers;
  if (is_inertial(form.kind)) values << numbers.segment<3>(3), numbers.head<3>(), 0.0;
  if (form.kind == SensorKind::orientation) values << 0.0, 0.0, 0.0, numbers.head<4>();
  if (form.word == "fix") values.head<3>() = T_earth_local(numbers[0], numbers[1], numbers[2]).translation;
  return values;
}

}  // namespace

std::optional<LiveSample> parse_live_line(std::string_view line) {
  if (line.size() > kMaxLineBytes) throw Error(fmt::format("the line is longer than {} bytes", kMaxLineBytes));
  if (is_comment(line)) return std::nullopt;
  const Cells cells = split_list(line);
  if (cells.empty()) return std::nullopt;
  const auto* named = std::find_if(kLineForms.begin() + 1, kLineForms.end(),
                                   [&](const LineForm& each) { return cells.size() > 2 && cells[2] == each.word; });
  const LineForm& form = named == kLineForms.end() ? kLineForms[0] : *named;
  const std::size_t first = form.word.empty() ? 2 : 3;
  if (cells.size() < first + form.least || cells.size() > first + form.most || cells[0].empty()) {
    throw Error(fmt::format("found {} fields in {}, expected {}: NAME t {}", cells.size(), excerpt(line),
                            first + form.least, form.names));
  }

  const TimeUnit unit = epoch_unit(parse_number(cells[1]).value_or(0.0)).value_or(TimeUnit::s);
  const std::optional<Stamp> stamp_ns = parse_stamp(cells[1], unit);
  if (!stamp_ns || std::abs(*stamp_ns) > kMaxStamp) {
    throw Error(fmt::format("found {}, expected a stamp in seconds or a Unix time", excerpt(cells[1])));
  }
  Coordinates numbers = Coordinates::Zero();
  for (std::size_t i = first; i < cells.size(); ++i) {
    const std::optional<double> value = parse_number(cells[i]);
    if (!value) throw Error(fmt::format("found {} in field {}, expected a number", excerpt(cells[i]), i + 1));
    numbers[static_cast<Eigen::Index>(i - first)] = *value;
  }
  LiveSample sample{cells[0], form.kind, {*stamp_ns, values_of(form, numbers)}};
  sample.lost = is_lost(sample.kind, sample.observation.values);
  if (!sample.lost) check_sample(sample.kind, sample.observation);
  return sample;
}

}  // namespace fastcal::io

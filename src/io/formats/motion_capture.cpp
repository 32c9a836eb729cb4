// The CSV exports of OptiTrack's Motive and of Vicon's Tracker and Nexus.

#include <fmt/format.h>

#include <algorithm>

#include "io/escape.hpp"
#include "io/formats/formats.hpp"

namespace fastcal::io {
namespace {

Cells fields_of(std::string_view line) {
  Cells cells;
  split(line, ',', cells);
  return cells;
}

std::string field(const Cells& cells, std::size_t index) {
  return std::string(index < cells.size() ? cells[index] : "");
}

/// The names of the columns of a body, which is added if it is new, with `stamp` in column `stamp_column`.
std::vector<std::string>& body_named(Preamble& preamble, const std::string& name, std::size_t columns,
                                     std::size_t stamp_column, const std::string& stamp) {
  auto& bodies = preamble.bodies;
  if (bodies.empty() || bodies.back().first != name) {
    bodies.emplace_back(name, std::vector<std::string>(columns));
    bodies.back().second[stamp_column] = stamp;
  }
  return bodies.back().second;
}

}  // namespace

// A line of settings; lines that give each column's type and its body's name; "Rotation" or "Position"; the axes.
std::optional<Preamble> read_motive(const LineReader& file) {
  const Cells lines = first_lines(file, 12);
  const Cells settings = lines.empty() ? Cells() : fields_of(lines[0]);
  if (field(settings, 0) != "Format Version") return std::nullopt;
  const auto setting = [&](std::string_view key) {
    return field(settings,
                 static_cast<std::size_t>(std::find(settings.begin(), settings.end(), key) - settings.begin()) + 1);
  };
  if (setting("Rotation Type") != "Quaternion")
    throw file.error(fmt::format("found the Rotation Type {}; export from Motive with Quaternion",
                                 excerpt(setting("Rotation Type"))),
                     1);
  const std::string length = setting("Length Units");
  if (length != "Meters" && length != "Centimeters" && length != "Millimeters")
    throw file.error(
        fmt::format("found the Length Units {}, expected Meters, Centimeters or Millimeters", excerpt(length)), 1);
  const char* unit = length == "Meters" ? "" : length == "Centimeters" ? "[cm]" : "[mm]";

  std::vector<Cells> rows;
  for (std::size_t i = 1; i < lines.size() && (rows.empty() || field(rows.back(), 0) != "Frame"); ++i)
    rows.push_back(fields_of(lines[i]));
  const auto types = std::find_if(rows.begin(), rows.end(), [](const Cells& row) { return !field(row, 2).empty(); });
  if (rows.end() - types < 4 || field(rows.back(), 0) != "Frame")
    throw file.error("expected Motive's lines of types, names and axes", 2);
  Preamble preamble{"Motive CSV", rows.size() + 1};
  const Cells& axes = rows.back();
  for (std::size_t i = 2; i < axes.size(); ++i) {
    const std::string quantity = field(rows.end()[-2], i);
    if (field(*types, i) != "Rigid Body" || (quantity != "Rotation" && quantity != "Position")) continue;
    body_named(preamble, field(types[1], i), axes.size(), 1, "t[s]")[i] =
        quantity == "Rotation" ? "q_" + field(axes, i) : field(axes, i) + unit;
  }
  return preamble;
}

// "Objects" or "Segments"; the frame rate; each body's name above its first column; the axes; their units.
// RX RY RZ is a rotation vector, which Vicon calls helical, unless there is an RW.
std::optional<Preamble> read_vicon(const LineReader& file) {
  const Cells lines = first_lines(file, 5);
  const Cells axes = lines.size() == 5 ? fields_of(lines[3]) : Cells();
  if (field(axes, 0) != "Frame" || field(axes, 1) != "Sub Frame") return std::nullopt;
  const double rate = parse_number(field(fields_of(lines[1]), 0)).value_or(0.0);
  if (!(rate >= 1.0 && rate < 1e5))
    throw file.error(fmt::format("found {}, expected the frame rate", excerpt(lines[1])), 2);
  const Cells names = fields_of(lines[2]);
  const Cells units = fields_of(lines[4]);
  Preamble preamble{"Vicon CSV", lines.size()};
  std::string name;
  for (std::size_t i = 2; i < axes.size(); ++i) {
    if (!field(names, i).empty()) name = field(names, i);
    if (axes[i].empty()) continue;
    const std::string unit = field(units, i);
    body_named(preamble, name, axes.size(), 0, fmt::format("t[{}Hz]", rate))[i] =
        field(axes, i) + (unit.empty() ? "" : "[" + unit + "]");
  }
  return preamble;
}

}  // namespace fastcal::io

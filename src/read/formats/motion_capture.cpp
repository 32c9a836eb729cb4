// The CSV exports of OptiTrack's Motive and of Vicon's Tracker and Nexus.

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "io/escape.hpp"
#include "read/formats/formats.hpp"

namespace fastcal::io {
namespace {

bool same_letters(std::string_view a, std::string_view b) {
  const auto same = [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), same);
}

/// The first lines as cells, and the one that marks the format. A spreadsheet may have added a title above it, and
/// changed the separator.
struct MarkedRows {
  std::vector<Cells> rows;
  std::size_t mark = 0;
};

std::optional<MarkedRows> rows_marked_by(const LineReader& file, std::size_t column, std::string_view mark) {
  const Cells lines = first_lines(file, 24);
  for (const char separator : {',', ';', '\t'}) {
    MarkedRows found{std::vector<Cells>(lines.size())};
    std::string_view text = file.prefix();  // Not trimmed: a leading tab is an empty cell.
    for (Cells& row : found.rows) split(take_line(text), separator, row);
    for (; found.mark < lines.size(); ++found.mark) {
      const Cells& row = found.rows[found.mark];
      if (column < row.size() && same_letters(row[column], mark)) return found;
    }
  }
  return std::nullopt;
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
  const std::optional<MarkedRows> head = rows_marked_by(file, 0, "Format Version");
  if (!head) return std::nullopt;
  const Cells& settings = head->rows[head->mark];
  const std::size_t line = head->mark + 1;
  const auto setting = [&](std::string_view key) {
    return field(settings,
                 static_cast<std::size_t>(std::find(settings.begin(), settings.end(), key) - settings.begin()) + 1);
  };
  if (setting("Rotation Type") != "Quaternion")
    throw file.error(fmt::format("found the Rotation Type {}; export from Motive with Quaternion",
                                 excerpt(setting("Rotation Type"))),
                     line);
  const std::string length = setting("Length Units");
  if (length != "Meters" && length != "Centimeters" && length != "Millimeters")
    throw file.error(
        fmt::format("found the Length Units {}, expected Meters, Centimeters or Millimeters", excerpt(length)), line);
  const char* unit = length == "Meters" ? "" : length == "Centimeters" ? "[cm]" : "[mm]";

  std::vector<Cells> rows;
  for (std::size_t i = line; i < head->rows.size() && (rows.empty() || field(rows.back(), 0) != "Frame"); ++i)
    rows.push_back(head->rows[i]);
  const auto types = std::find_if(rows.begin(), rows.end(), [](const Cells& row) { return !field(row, 2).empty(); });
  if (rows.end() - types < 4 || field(rows.back(), 0) != "Frame")
    throw file.error("expected Motive's lines of types, names and axes", line + 1);
  Preamble preamble{"Motive CSV", rows.size() + line};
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
  const std::optional<MarkedRows> head = rows_marked_by(file, 1, "Sub Frame");
  if (!head) return std::nullopt;
  const std::size_t mark = head->mark;
  if (mark < 2 || mark + 1 == head->rows.size())
    throw file.error("expected Vicon's frame rate and names above this line, and units below it", mark + 1);
  const std::string rate_text = field(head->rows[mark - 2], 0);
  const double rate = parse_number(rate_text).value_or(0.0);
  if (!(rate >= 1.0 && rate < 1e5))
    throw file.error(fmt::format("found {}, expected the frame rate", excerpt(rate_text)), mark - 1);
  const Cells& names = head->rows[mark - 1];
  const Cells& axes = head->rows[mark];
  const Cells& units = head->rows[mark + 1];
  Preamble preamble{"Vicon CSV", mark + 2};
  std::string name;
  for (std::size_t i = 2; i < axes.size(); ++i) {
    if (!field(names, i).empty()) name = field(names, i);
    if (axes[i].empty()) continue;
    const std::string unit = field(units, i);
    const bool is_position = axes[i].front() == 'T' || axes[i].front() == 't';
    if (!field(units, 0).empty() || (is_position && unit != "mm" && unit != "cm" && unit != "m"))
      throw file.error("expected Vicon's line of units, such as mm under TX", mark + 2);
    body_named(preamble, name, axes.size(), 0, fmt::format("t[{}Hz]", rate))[i] =
        field(axes, i) + (unit.empty() ? "" : "[" + unit + "]");
  }
  return preamble;
}

}  // namespace fastcal::io

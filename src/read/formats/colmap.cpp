// COLMAP's images.txt: https://colmap.github.io/format.html
// Each image has a line "IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME", which is T_camera_world, and a line of points.

#include <fmt/format.h>

#include <algorithm>

#include "io/escape.hpp"
#include "read/formats/formats.hpp"

namespace fastcal::io {
namespace {

/// The last number in the file's name, which is a stamp or the number of a frame.
std::string_view number_in(std::string_view name) {
  name.remove_prefix(name.find_last_of("/\\") + 1);
  name = name.substr(0, name.rfind('.'));
  name = name.substr(0, name.find_last_of("0123456789") + 1);
  name.remove_prefix(name.find_last_not_of("0123456789.") + 1);
  return name.substr(std::min(name.find_first_not_of('.'), name.size()));
}

bool is_colmap(const LineReader& file) {
  const Cells lines = first_lines(file, 6);
  const auto names_fields = [](std::string_view line) {
    return is_comment(line) && line.find("IMAGE_ID, QW, QX") != std::string_view::npos;
  };
  if (std::any_of(lines.begin(), lines.end(), names_fields)) return true;
  const Cells first = lines.size() > 2 ? words_in(lines[0]) : Cells();
  return first.size() == 10 && parse_number(first[8]) && !parse_number(first[9]) &&
         words_in(lines[1]).size() % 3 == 0 && words_in(lines[2]).size() == 10;
}

}  // namespace

std::optional<Records> read_colmap(LineReader& file) {
  if (!is_colmap(file)) return std::nullopt;
  Records records{"COLMAP images.txt"};
  std::vector<std::pair<std::string, std::string>> names;  // The folder, and the number.
  for (std::string_view line; file.next_line(line);) {
    if (is_comment(line) || trimmed(line).empty()) continue;
    const Cells words = words_in(line);
    const std::vector<double> v = numbers_in(file, words, 1, 8);
    if (words.size() < 10 || (words.size() % 3 == 0 && parse_number(words.back())))
      throw file.error("expected an image and its name, on every other line", file.lines_read());
    const Quaternion R_camera_world(v[0], v[1], v[2], v[3]);
    RawObservation& sample = records.add(file, file.lines_read());
    sample.values = to_coordinates(
        {-(R_camera_world.normalized().conjugate() * Eigen::Vector3d(&v[4])), R_camera_world.conjugate()});
    names.emplace_back(words.back().substr(0, words.back().find_last_of("/\\") + 1), number_in(words.back()));
    if (names.back().first != names.front().first)
      throw file.error(fmt::format("found images in both {} and {}, expected those of one camera",
                                   excerpt(names.front().first), excerpt(names.back().first)),
                       file.lines_read());
    file.skip_line();
  }

  // Frame numbers are whole, and only give the order.
  const auto is_stamp = [](const auto& name) {
    return name.second.find('.') != std::string::npos || epoch_unit(parse_number(name.second).value_or(0.0));
  };
  records.stamped = std::all_of(names.begin(), names.end(), is_stamp);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string& number = names[i].second;
    const TimeUnit unit =
        records.stamped ? epoch_unit(parse_number(number).value_or(0.0)).value_or(TimeUnit::s) : TimeUnit::ns;
    const std::optional<Stamp> stamp_ns = parse_stamp(number, unit);
    if (!stamp_ns)
      throw file.error("the image's name holds no stamp and no number, so the order is unknown",
                       records.samples[i].place);
    records.samples[i].stamp_ns = *stamp_ns;
  }
  std::stable_sort(records.samples.begin(), records.samples.end(),
                   [](const auto& a, const auto& b) { return a.stamp_ns < b.stamp_ns; });
  return records;
}

}  // namespace fastcal::io

// URScript prints a pose as p[x, y, z, rx, ry, rz]: metres and a rotation vector. Any text may stand around it.

#include "read/formats/formats.hpp"

namespace fastcal::io {
namespace {

/// Where the numbers of its first pose start.
std::size_t find_pose(std::string_view line) {
  const std::size_t found = is_comment(line) ? std::string_view::npos : line.find("p[");
  if (found == std::string_view::npos || (found > 0 && std::isalnum(static_cast<unsigned char>(line[found - 1])) != 0))
    return std::string_view::npos;
  return found + 2;
}

}  // namespace

std::optional<Records> read_urscript(LineReader& file) {
  const Cells lines = first_lines(file, 32);
  const auto has_pose = [](std::string_view line) {
    const std::size_t first = find_pose(line);
    return first != std::string_view::npos && words_in(line.substr(first, line.find(']', first) - first)).size() == 6;
  };
  if (std::none_of(lines.begin(), lines.end(), has_pose)) return std::nullopt;
  Records records{"URScript"};
  for (std::string_view line; file.next_line(line);) {
    for (std::size_t first = find_pose(line); first != std::string_view::npos; first = find_pose(line)) {
      const std::size_t end = line.find(']', first);
      const Cells words = words_in(line.substr(first, end - first));
      if (end == std::string_view::npos || words.size() != 6)
        throw file.error("found a p[ that does not close after 6 numbers", file.lines_read());
      const std::vector<double> numbers = numbers_in(file, words, 0, 6);
      records.add(file, file.lines_read()).values =
          to_coordinates({Vector3(numbers.data()), exp_rotation(Vector3(&numbers[3]))});
      line.remove_prefix(end);
    }
  }
  return records;
}

}  // namespace fastcal::io

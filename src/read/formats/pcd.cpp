// Key poses as a point cloud, as LIO-SAM saves them:
// https://pointclouds.org/documentation/tutorials/pcd_file_format.html

#include <fmt/format.h>

#include <algorithm>

#include "io/escape.hpp"
#include "read/formats/formats.hpp"

namespace fastcal::io {

std::optional<Preamble> read_pcd(const LineReader& file) {
  Preamble preamble{"PCD"};
  std::vector<std::string> names;
  for (const std::string_view line : first_lines(file, 16)) {
    ++preamble.lines;
    const Cells words = words_in(line);
    if (words.size() < 2) continue;
    if (words[0] == "FIELDS") names.assign(words.begin() + 1, words.end());
    if (names.empty()) continue;
    if (words[0] == "COUNT" &&
        std::any_of(words.begin() + 1, words.end(), [](std::string_view count) { return count != "1"; }))
      throw file.error("found a field of several numbers, expected a COUNT of 1 for each", preamble.lines);
    if (words[0] != "DATA") continue;
    if (words[1] != "ascii")
      throw file.error(fmt::format("found DATA {}; make it ASCII with pcl_convert_pcd_ascii_binary", excerpt(words[1])),
                       preamble.lines);
    preamble.bodies.emplace_back("", names);
    return preamble;
  }
  return std::nullopt;
}

}  // namespace fastcal::io

// g2o graphs: "VERTEX_SE3:QUAT id x y z qx qy qz qw" and "VERTEX_SE2 id x y yaw". Edges and landmarks are no poses.

#include <algorithm>

#include "geometry/rotation.hpp"
#include "read/formats/formats.hpp"

namespace fastcal::io {

std::optional<Records> read_g2o(LineReader& file) {
  const Cells lines = first_lines(file, 32);
  const auto is_element = [](std::string_view line) {
    return starts_with(line, "VERTEX_") || starts_with(line, "EDGE_");
  };
  if (std::none_of(lines.begin(), lines.end(), is_element)) return std::nullopt;
  Records records{"g2o graph"};
  for (std::string_view line; file.next_line(line);) {
    const Cells words = words_in(line);
    const bool planar = !words.empty() && words[0] == "VERTEX_SE2";
    if (!planar && (words.empty() || words[0] != "VERTEX_SE3:QUAT")) continue;
    const std::size_t count = planar ? 4 : 8;
    if (words.size() > count + 1 && !is_comment(words[count + 1]))
      throw file.error("the vertex has too many fields", file.lines_read());
    const std::vector<double> v = numbers_in(file, words, 1, count);
    RawObservation& sample = records.add(file, file.lines_read());
    sample.stamp_ns = parse_stamp(words[1], TimeUnit::ns).value_or(0);
    sample.values =
        planar ? to_coordinates({{v[1], v[2], 0.0}, exp_rotation(v[3] * Vector3::UnitZ())}) : Coordinates(&v[1]);
  }
  std::stable_sort(records.samples.begin(), records.samples.end(),
                   [](const auto& a, const auto& b) { return a.stamp_ns < b.stamp_ns; });
  return records;
}

}  // namespace fastcal::io

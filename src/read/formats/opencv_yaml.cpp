// cv::FileStorage's YAML: matrices with the keys rows, cols, dt and data, under any names and in any lists.
// A pose is a 4×4 or 3×4 matrix, a rotation (3×3, or a vector whose name starts with r) and then a translation, or a
// row "rx ry rz x y z" of the matrix extrinsic_parameters that OpenCV's calibration sample writes.

#include <fmt/format.h>

#include <algorithm>

#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "read/formats/formats.hpp"

namespace fastcal::io {
namespace {

struct CvMatrix {
  std::string name;  ///< In lower case, without digits.
  std::size_t line = 0;
  double rows = 0.0;
  double columns = 0.0;
  std::vector<double> data{};
  std::string series = "poses";  ///< Its name without the number at its end, as T1 of T1_0.
};

std::string stem_of(std::string_view key) {
  std::string stem;
  for (const char c : key) {
    if (std::isalpha(static_cast<unsigned char>(c)) != 0) stem += static_cast<char>(c | 0x20);
  }
  return stem;
}

std::vector<CvMatrix> read_matrices(LineReader& file) {
  std::vector<CvMatrix> matrices;
  CvMatrix next;
  bool in_data = false;
  for (std::string_view line; file.next_line(line);) {
    const std::size_t colon = in_data ? std::string_view::npos : line.find(':');
    if (is_comment(line) || (!in_data && colon == std::string_view::npos)) continue;
    const std::string key = in_data ? "data" : stem_of(line.substr(0, colon));
    const Cells words = words_in(line.substr(colon + 1));
    if (key == "rows" || key == "cols") {
      (key == "rows" ? next.rows : next.columns) = numbers_in(file, words, 0, 1)[0];
      next.line = file.lines_read();
    } else if (key == "data") {
      const std::vector<double> numbers = numbers_in(file, words, 0, words.size());
      next.data.insert(next.data.end(), numbers.begin(), numbers.end());
      in_data = line.find(']') == std::string_view::npos;
      if (in_data) continue;
      matrices.push_back(next);
      next = {next.name, 0, 0.0, 0.0, {}, next.series};
    } else if (key != "dt") {
      next.name = key;
      const std::string_view whole = trimmed(line.substr(0, colon));
      const std::string_view stem = whole.substr(0, whole.find_last_not_of("0123456789") + 1);
      next.series = stem.substr(0, stem.find_last_not_of("_- ") + 1);
      if (next.series.empty()) next.series = "poses";
    }
  }
  if (in_data) throw file.error("the file ends inside a matrix", file.lines_read());
  return matrices;
}

}  // namespace

std::optional<Records> read_opencv_yaml(LineReader& file) {
  if (file.prefix().find("!!opencv-matrix") == std::string_view::npos) return std::nullopt;
  Records records{"OpenCV YAML"};
  std::vector<std::pair<Matrix3, const CvMatrix*>> rotations;
  std::vector<Vector3> translations;
  const std::vector<CvMatrix> matrices = read_matrices(file);
  for (const CvMatrix& matrix : matrices) {
    const std::vector<double>& data = matrix.data;
    const char initial = matrix.name.empty() ? ' ' : matrix.name[0];
    const bool is_pose = matrix.columns == 4.0 && (matrix.rows == 3.0 || matrix.rows == 4.0);
    const bool is_list = matrix.name == "extrinsicparameters" && matrix.columns == 6.0;
    const bool is_part = (initial == 'r' || initial == 't') && matrix.rows * matrix.columns <= 9.0;
    if ((is_pose || is_list || is_part) && static_cast<double>(data.size()) != matrix.rows * matrix.columns)
      throw file.error(fmt::format("found {} numbers in a {} by {} matrix", data.size(), matrix.rows, matrix.columns),
                       matrix.line);
    if (is_pose) set_from_rows(data, records.add(file, matrix.line, matrix.series));
    for (std::size_t i = 0; is_list && i + 6 <= data.size(); i += 6)
      records.add(file, matrix.line, matrix.series).values =
          to_coordinates({Vector3(&data[i + 3]), exp_rotation(Vector3(&data[i]))});
    if (is_part && initial == 't' && data.size() == 3) translations.emplace_back(data.data());
    if (is_part && initial == 'r' && data.size() == 3)
      rotations.emplace_back(exp_rotation(Vector3(data.data())).toRotationMatrix(), &matrix);
    if (is_part && initial == 'r' && data.size() == 9)
      rotations.emplace_back(Matrix3(data.data()).transpose(), &matrix);
  }
  if (rotations.size() != translations.size())
    throw file.error(fmt::format("found {} rotations and {} translations", rotations.size(), translations.size()));
  for (std::size_t i = 0; i < rotations.size(); ++i)
    records.add(file, rotations[i].second->line, rotations[i].second->series)
        .set_pose(translations[i], rotations[i].first);
  return records;
}

}  // namespace fastcal::io

#include "read/formats/formats.hpp"

#include <fmt/format.h>

#include "io/escape.hpp"

namespace fastcal::io {

std::optional<Records> read_known_format(LineReader& file) {
  for (const auto read : {read_colmap, read_g2o, read_nmea, read_opencv_yaml, read_pose_lists, read_topic_echo,
                          read_urscript, read_matrix_blocks}) {
    std::optional<Records> records = read(file);
    if (records && records->samples.empty()) throw file.error(fmt::format("found no pose in this {}", records->format));
    if (records) return records;
  }
  return std::nullopt;
}

std::optional<Preamble> read_preamble(const LineReader& file) {
  for (const auto read : {read_motive, read_pcd, read_vicon}) {
    std::optional<Preamble> preamble = read(file);
    if (preamble && preamble->bodies.empty())
      throw file.error(fmt::format("found no rigid body in this {}", preamble->format));
    if (preamble) return preamble;
  }
  return std::nullopt;
}

RawObservation& Records::add(const LineReader& file, std::size_t line, const std::string& of_series) {
  constexpr std::size_t kMaxSamples = 10'000'000;
  if (samples.size() == kMaxSamples)
    throw file.error(fmt::format("a file of this format may have {} poses", kMaxSamples), line);
  samples.emplace_back().place = line;
  if (!of_series.empty()) series.push_back(of_series);
  return samples.back();
}

std::vector<std::string> Records::series_names() const {
  constexpr std::size_t kMostNamed = 8;
  std::vector<std::string> names;
  for (const std::string& name : series) {
    if (names.size() < kMostNamed && std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
  return names;
}

void Records::select(const LineReader& file, const std::string& name) {
  const std::vector<std::string> names = series_names();
  if (name.empty() && names.size() < 2) return;
  if (std::find(series.begin(), series.end(), name) == series.end()) {
    throw file.error(fmt::format("found poses named {}, expected one sensor's; choose one as in {}",
                                 names.empty() ? "nothing" : printable(list_names(names)),
                                 shell_quote(file.path() + (names.empty() ? "" : ":" + names[0]))));
  }
  std::vector<RawObservation> kept;
  for (std::size_t i = 0; i < series.size(); ++i) {
    if (series[i] == name) kept.push_back(samples[i]);
  }
  samples = std::move(kept);
}

Cells first_lines(const LineReader& file, std::size_t most) {
  Cells lines;
  for (std::string_view text = file.prefix(); !text.empty() && lines.size() < most;)
    lines.push_back(trimmed(take_line(text)));
  return lines;
}

Cells words_in(std::string_view line) {
  Cells words;
  Cells parts;
  for (std::size_t start = 0; start < line.size();) {
    const std::size_t end = std::min(line.find_first_of(",;[]", start), line.size());
    split(line.substr(start, end - start), kBlanks, parts);
    words.insert(words.end(), parts.begin(), parts.end());
    start = end + 1;
  }
  return words;
}

std::vector<double> numbers_in(const LineReader& file, const Cells& words, std::size_t first, std::size_t count) {
  if (words.size() < first + count)
    throw file.error(fmt::format("found {} fields, expected {}", words.size(), first + count), file.lines_read());
  std::vector<double> numbers;
  for (std::size_t i = first; i < first + count; ++i) {
    const std::optional<double> number = words[i] == ".nan" || words[i] == ".Nan" ? NAN : parse_number(words[i]);
    if (!number) throw file.error(fmt::format("found {}, expected a number", excerpt(words[i])), file.lines_read());
    numbers.push_back(*number);
  }
  return numbers;
}

void set_from_rows(const std::vector<double>& numbers, RawObservation& sample) {
  const Eigen::Map<const Eigen::Matrix<double, 3, 4, Eigen::RowMajor>> T(numbers.data());
  sample.set_pose(T.col(3), T.leftCols<3>());
  if (numbers.size() < 16) return;
  // Some tools write the transpose, with the translation in the last row.
  const Eigen::Vector3d last_row(&numbers[12]);
  if (!last_row.isZero(1e-6) && T.col(3).isZero(1e-6)) {
    sample.set_pose(last_row, T.leftCols<3>().transpose());
  } else if (!last_row.isZero(1e-6) || std::abs(numbers[15] - 1.0) > 1e-6) {
    sample.flaw = "the last row of the matrix is not 0 0 0 1";
  }
}

}  // namespace fastcal::io

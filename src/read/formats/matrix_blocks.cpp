// Matrices of three or four lines each, as numpy.savetxt, print() and OpenCV's << write them. A line of one number
// above each is its stamp, if it is not whole or is a Unix time. Lines with words are titles.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "read/formats/formats.hpp"

namespace fastcal::io {
namespace {

bool all_numbers(const Cells& words) {
  return !words.empty() &&
         std::all_of(words.begin(), words.end(), [](std::string_view word) { return parse_number(word).has_value(); });
}

/// The lines in a block, if the file starts with two rotations; otherwise zero.
std::size_t block_lines(const LineReader& file) {
  std::vector<double> numbers;
  for (const std::string_view line : first_lines(file, 32)) {
    const Cells words = words_in(line);
    if (!all_numbers(words) || words.size() < 4) continue;
    if (words.size() > 4) return 0;
    for (const std::string_view word : words) numbers.push_back(parse_number(word).value_or(0.0));
  }
  for (const std::size_t lines : {4, 3}) {
    const auto is_pose = [&](std::size_t block) {
      RawObservation sample;
      const auto first = numbers.begin() + static_cast<std::ptrdiff_t>(4 * lines * block);
      set_from_rows({first, first + static_cast<std::ptrdiff_t>(4 * lines)}, sample);
      return sample.flaw == nullptr && sample.values.allFinite();
    };
    if (numbers.size() >= 4 * lines && is_pose(0) && (numbers.size() < 8 * lines || is_pose(1))) return lines;
  }
  return 0;
}

}  // namespace

std::optional<Records> read_matrix_blocks(LineReader& file) {
  const std::size_t lines = block_lines(file);
  if (lines == 0) return std::nullopt;
  Records records{fmt::format("matrices of {} lines each", lines)};
  std::vector<double> numbers;
  std::optional<Stamp> stamp_ns;
  std::size_t stamps = 0;
  const auto cut_off = [&] {
    return file.error(fmt::format("the matrix has {} of its {} lines", numbers.size() / 4, lines), file.lines_read());
  };
  for (std::string_view line; file.next_line(line);) {
    const Cells words = words_in(line);
    if (words.empty()) continue;
    if (numbers.empty() && (words.size() < 4 || !parse_number(words[0]) || is_comment(line))) {
      const double number = words.size() == 1 ? parse_number(words[0]).value_or(0.0) : 0.0;
      if (words.size() == 1 && (words[0].find('.') != std::string_view::npos || epoch_unit(number)))
        stamp_ns = parse_stamp(words[0], epoch_unit(number).value_or(TimeUnit::s));
      continue;
    }
    if (words.size() != 4)
      throw words.size() < 4 ? cut_off()
                             : file.error(fmt::format("found {} columns, expected 4", words.size()), file.lines_read());
    const std::vector<double> row = numbers_in(file, words, 0, 4);
    numbers.insert(numbers.end(), row.begin(), row.end());
    if (numbers.size() < 4 * lines) continue;
    RawObservation& sample = records.add(file, file.lines_read());
    set_from_rows(numbers, sample);
    // After a missing line every later matrix would be out of step.
    if (sample.flaw != nullptr)
      throw file.error(fmt::format("{}; each must have {} lines", sample.flaw, lines), file.lines_read());
    stamps += stamp_ns ? 1 : 0;
    sample.stamp_ns = std::exchange(stamp_ns, std::nullopt).value_or(0);
    numbers.clear();
  }
  if (!numbers.empty()) throw cut_off();
  records.stamped = stamps > 0 && stamps == records.samples.size();
  return records;
}

}  // namespace fastcal::io

#include "read/board_spec.hpp"

#include <algorithm>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "raw/vision/vision.hpp"
#include "read/text/choices.hpp"
#include "read/text/typed_values.hpp"

namespace fastcal::io {
namespace {

int count_of(const std::string& text, double least) {
  constexpr double kMostCorners = 100.0;
  const double count = parse_finite(text, "a count, as in 9x6");
  if (count < least || count > kMostCorners || count != std::floor(count))
    throw Error("found " + excerpt(text) + ", expected a whole number from " + std::to_string(std::lround(least)) +
                " to 100");
  return static_cast<int>(count);
}

/// OpenCV's name, such as DICT_5X5_100, or only its middle. Its smaller dictionaries are the starts of its larger.
std::string dictionary_of(std::string text) {
  std::transform(text.begin(), text.end(), text.begin(), [](unsigned char c) { return std::tolower(c); });
  const auto* const named = std::find_if(kDictionaries.begin(), kDictionaries.end(),
                                         [&](std::string_view one) { return text.find(one) != std::string::npos; });
  return std::string(named != kDictionaries.end()
                         ? *named
                         : kDictionaries[choose(text, {kDictionaries.begin(), kDictionaries.end()})]);
}

}  // namespace

Board parse_board(std::string_view text) {
  constexpr double kLargestSquareM = 1.0;
  std::vector<std::string> parts(1);
  for (const char c : text) c == ':' ? void(parts.emplace_back()) : parts.back().push_back(c);
  const auto kind = static_cast<Board::Kind>(choose(parts[0], {"chessboard", "charuco", "aprilgrid"}));
  const std::size_t times = parts.size() < 3 ? std::string::npos : parts[1].find_first_of("xX");
  const std::size_t most_parts = kind == Board::Kind::chessboard ? 3 : kind == Board::Kind::aprilgrid ? 4 : 5;
  if (times == std::string::npos || parts.size() > most_parts)
    throw Error("found " + excerpt(text) + ", expected a form like " + parts[0] + ":9x6:0.025");
  const double least = kind == Board::Kind::aprilgrid ? 2.0 : 3.0;
  Board board{kind, count_of(parts[1].substr(0, times), least), count_of(parts[1].substr(times + 1), least),
              parse_finite(parts[2])};
  if (!(board.square_m > 0.0 && board.square_m < kLargestSquareM))
    throw Error("the square is " + excerpt(parts[2]) + ", expected metres, such as 0.025");
  for (std::size_t i = 3; i < parts.size(); ++i) {
    if (kind == Board::Kind::aprilgrid) {
      board.gap = parse_finite(parts[i]);
      if (!(board.gap > 0.0 && board.gap <= 1.0)) throw Error("the gap is a share of the tag's size, such as 0.3");
    } else if (parts[i].find_first_not_of("0123456789.") != std::string::npos) {
      board.dictionary = dictionary_of(parts[i]);
    } else if (parse_finite(parts[i]) >= board.square_m) {  // OpenCV's users give the marker's size. It is not needed.
      throw Error("a marker of " + excerpt(parts[i]) + " does not fit in its square");
    }
  }
  return board;
}

}  // namespace fastcal::io

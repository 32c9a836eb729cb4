#include "read/text/choices.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "fastcal/error.hpp"
#include "io/escape.hpp"

namespace fastcal::io {
namespace {

/// Edits, counting a swap of neighbours as one, that turn `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] =
          std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

/// "did you mean ...?" when a known word is close, and otherwise the list of them.
std::string suggest(std::string word, const std::vector<std::string_view>& known) {
  constexpr std::size_t kLongestWord = 64;
  word.resize(std::min(word.size(), kLongestWord));
  for (char& c : word) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  const auto distance = [&](std::string_view other) {
    const bool is_start = word.size() > 3 && other.substr(0, word.size()) == word;
    return is_start ? 1 : edit_distance(word, other);
  };
  const std::string_view best =
      *std::min_element(known.begin(), known.end(), [&](auto a, auto b) { return distance(a) < distance(b); });
  if (3 * distance(best) <= std::max(word.size(), best.size())) return fmt::format("did you mean '{}'?", best);
  return fmt::format("expected one of {}", fmt::join(known, ", "));
}

}  // namespace

std::size_t choose(const std::string& word, const std::vector<std::string_view>& choices) {
  const auto found = std::find(choices.begin(), choices.end(), word);
  if (found == choices.end()) throw Error(fmt::format("{} is unknown; {}", excerpt(word), suggest(word, choices)));
  return static_cast<std::size_t>(found - choices.begin());
}

}  // namespace fastcal::io

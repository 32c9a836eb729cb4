#include "read/text/header.hpp"

#include <algorithm>
#include <tuple>

namespace fastcal::io {
namespace {

using Words = std::vector<std::string>;

/// Puts each name over its column. False, changing nothing, when their numbers do not match.
bool line_up(const Table& table, Words& names) {
  Words given = names;
  while (!given.empty() && given.back().empty()) given.pop_back();
  if (given.size() > table.numeric.back() && given.size() <= table.columns.size()) {
    names.resize(table.columns.size());
    return true;
  }
  given.erase(std::remove(given.begin(), given.end(), ""), given.end());
  // R leaves the index without a name.
  if (given.size() + 1 == table.filled.size() && table.columns[table.filled.front()].is_index()) {
    given.emplace(given.begin());
  }
  if (given.size() != table.filled.size()) return false;
  names.assign(table.columns.size(), "");
  for (std::size_t i = 0; i < given.size(); ++i) names[table.filled[i]] = given[i];
  return true;
}

void keep_better(Header& best, Header&& other) {
  const auto merit = [](const Header& header) {
    return std::tuple(header.names_sample() && (header.fits || sensor_kind(header.columns) == SensorKind::pose),
                      header.fits, header.known_names());
  };
  if (merit(other) > merit(best)) best = std::move(other);
}

}  // namespace

std::size_t Header::known_names() const {
  return static_cast<std::size_t>(
      std::count_if(columns.begin(), columns.end(), [](const Column& column) { return column.role != Role::none; }));
}

Header read_header(const Table& table, const Title& title, std::string_view units) {
  Header best;
  for (const char separator : {table.separator, ',', '\t', kBlanks}) {
    Words names = header_words(title.text, separator);
    Words unit_names = header_words(units, separator);
    const bool fits = line_up(table, names);
    Header header{title, name_columns(names), fits};
    if (fits && line_up(table, unit_names)) {
      for (std::size_t i = 0; i < names.size(); ++i) {
        unit_names[i].erase(
            std::remove_if(unit_names[i].begin(), unit_names[i].end(),
                           [](char c) { return std::string_view("[]()").find(c) != std::string_view::npos; }),
            unit_names[i].end());
        header.columns[i].set_unit(unit_names[i]);
      }
    }
    keep_better(best, std::move(header));
  }
  return best;
}

Header find_header(const Table& table) {
  Header best;
  std::string_view below;
  for (auto title = table.titles.rbegin(); title != table.titles.rend(); ++title) {
    keep_better(best, read_header(table, *title, below));
    below = title->text;
  }
  return best;
}

}  // namespace fastcal::io

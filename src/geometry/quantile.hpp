#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace fastcal {

/// Of at least one value. It reorders them, and allocates nothing. NaN sorts last.
inline double median_in_place(double* first, std::size_t count) {
  std::nth_element(first, first + count / 2, first + count,
                   [](double a, double b) { return a < b || (std::isnan(b) && !std::isnan(a)); });
  return first[count / 2];
}

/// The value with `share` of the others below it; zero when there are none.
inline double quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0.0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace fastcal

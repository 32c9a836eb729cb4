#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace fastcal {

/// The value with `share` of the others below it; zero when there are none.
inline double quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0.0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace fastcal

#include "rig/rulers.hpp"

#include <algorithm>

#include "model/limits.hpp"

namespace fastcal::io {

std::vector<double> ruler_errors(const Placement& placement, const std::vector<PairFit>& fits) {
  constexpr double kSameMetre = 0.004;  // Worth 2 mm on half a metre.
  struct Ruler {
    std::size_t input;
    double log_scale;
    double variance;
  };
  std::vector<Ruler> rulers;
  if (placement.inputs()[0].report->is_ranger()) rulers.push_back({0, 0.0, 0.0});
  for (const PairFit& fit : fits) {
    const Factor factor = factor_of(fit, std::nullopt);
    if (fit.from == 0 && placement.inputs()[fit.to].report->is_ranger() && factor.projection(kScale, kScale) > 0.0)
      rulers.push_back({fit.to, factor.measured.values[kScale], factor.covariance(kScale, kScale)});
  }
  const auto differ = [&](const Ruler& a, const Ruler& b) {
    return std::abs(a.log_scale - b.log_scale) >
           std::max(kSameMetre, kClearSigmas * std::sqrt(a.variance + b.variance));
  };
  const auto rank = [&](const Ruler& one) {
    return std::pair(
        std::count_if(rulers.begin(), rulers.end(), [&](const Ruler& other) { return differ(one, other); }),
        std::abs(one.log_scale));
  };
  const auto best =
      std::min_element(rulers.begin(), rulers.end(), [&](const Ruler& a, const Ruler& b) { return rank(a) < rank(b); });
  std::vector<double> errors(placement.inputs().size());
  for (const Ruler& ruler : rulers)
    errors[ruler.input] = differ(ruler, *best) ? best->log_scale - ruler.log_scale : 0.0;
  return errors;
}

}  // namespace fastcal::io

#include "rig/rulers.hpp"

#include <algorithm>

#include "model/limits.hpp"
#include "model/status.hpp"
#include "rig/frame_names.hpp"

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

bool disputes_metre(const Placement& placement, std::size_t input, const Estimate& estimate) {
  const PlacedInput& placed = placement.inputs()[input];
  return is_trustworthy(estimate.status) && placed.report->kind == SensorKind::pose && placed.report->tracks.empty() &&
         estimate.scale_sigma && std::abs(std::log(estimate.scale)) < kSameLogScale &&
         (placement.tree().has(placed.mounted) || placement.inputs()[0].report->from_speeds);
}

bool is_named_as_ranger(const PlacedInput& input) {
  const std::string& frame = input.mounted.empty() ? input.name : input.mounted;
  return mentions(frame, {"laser", "lidar", "velodyne", "livox", "ouster", "hesai"}) && !mentions(frame, {"cam"});
}

}  // namespace fastcal::io

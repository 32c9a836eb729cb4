#include "measurements/false_headings.hpp"

#include "measurements/common/weights.hpp"
#include "measurements/kinds.hpp"
#include "model/text.hpp"
#include "streams/recording/missing_parts.hpp"

namespace fastcal {

bool drop_false_headings(std::vector<Prefix>& prefixes, const Diagnosis& diagnosis, const Options& options,
                         Findings& findings) {
  bool dropped = false;
  for (std::size_t i = 0; i < prefixes.size(); ++i) {
    const std::size_t body = i == 0 ? 1 : 0;
    Input& input = prefixes[i].input();
    if (!input.is_receivers || input.kind != SensorKind::pose || prefixes[body].input().kind != SensorKind::pose)
      continue;
    const Track& poses = prefixes[body].track(diagnosis.readings[body]);
    const Track& fixes = prefixes[i].track(diagnosis.readings[i]);
    double offset = (i == 0 ? -1.0 : 1.0) * diagnosis.matches[i + body].offset.value_or(0.0);
    for (const OffsetCandidate& peak : candidate_offsets(poses, fixes))  // The search takes a small one for zero.
      offset = std::abs(peak.offset - offset) < kOneClock ? peak.offset : offset;
    const auto fit_as = [&](SensorKind part) {
      const Kind& kind = kind_for({prefixes[body].input().name, SensorKind::pose}, {input.name, part});
      CoarseFit fit = kind.fit_coarsely(poses, fixes, offset, {options, {}, kind.layout});
      for (int pairing = 1; pairing < kFewIterations; ++pairing)
        fit = kind.fit_coarsely(poses, fixes, fit.offset, {options, {}, kind.layout});
      return fit;
    };
    const CoarseFit positions = fit_as(SensorKind::position);
    const CoarseFit heading = fit_as(SensorKind::orientation);
    const double lag = heading.offset - positions.offset;
    const double chi_squared = lag * lag / (positions.offset_variance + heading.offset_variance);
    if (!positions.rigid() || !(chi_squared > kSuspectChiSquared && std::abs(lag) > kTimingDoubt)) continue;
    const auto doubts = [&](const Finding& one) {
      return one.code == Code::heading_suspect && one.sensor == input.name;
    };
    findings.erase(std::remove_if(findings.begin(), findings.end(), doubts), findings.end());
    keep_positions(prefixes[i],
                   "its heading is " + rounded(std::abs(lag), 2) +
                       " s out of step with its positions, as a course or a filtered one is",
                   findings);
    findings.back().remedies = {{". To keep the heading, give ", Setting::kind, input.name, "pose"}};
    dropped = true;
  }
  return dropped;
}

}  // namespace fastcal

#include "write/comparison.hpp"

#include <fmt/format.h>

#include "estimation/held.hpp"
#include "io/escape.hpp"
#include "write/phrases.hpp"
#include "write/result_json.hpp"
#include "write/table.hpp"

namespace fastcal::io {
namespace {

std::string remark_on(const Comparison& one) {
  if (!one.problem.empty()) return "UNDECIDED: " + one.problem;
  if (one.check.verdict == Verdict::outside) return "MOVED: out of tolerance";
  if (one.check.verdict == Verdict::within && one.significant) return "Moved, but within tolerance";
  if (one.check.verdict == Verdict::within)
    return one.has_clock_changed ? "Not moved, but its clock changed" : "No significant change";
  if (!shows_enough(one.check.not_judged, one.kind)) return "UNDECIDED: too little of it was measured both times";
  return one.significant ? "UNDECIDED: it moved, perhaps out of tolerance" : "UNDECIDED: too unsure to tell";
}

}  // namespace

Verdict verdict_of(const std::vector<Comparison>& sensors) {
  std::vector<Check> checks;
  checks.reserve(sensors.size());
  for (const Comparison& one : sensors) checks.push_back(one.check);
  return rig_verdict(checks, {});
}

std::string to_text(const std::vector<Comparison>& sensors, const Tolerance& tolerance) {
  TextTable rows{{"Sensor", "Moved by", "Sure to", "Clock", "Verdict"}};
  std::string unjudged;
  for (const Comparison& one : sensors) {
    const std::vector<Vector6>& held = one.check.not_judged;
    rows.push_back({printable(one.name), "", "", "", remark_on(one)});
    if (!one.problem.empty()) continue;
    rows.back()[1] = size_text(held, one.check.translation_m, one.check.rotation_deg);
    rows.back()[2] = sigma_text(held, one.sigma_m, one.sigma_deg);
    rows.back()[3] = fmt::format("{:+.1f} ms", 1e3 * one.time_offset);
    for (const HeldPhrase& phrase : held_phrases(held, one.kind))
      unjudged += fmt::format("  {}: {}\n", rows.back()[0], phrase.what);
  }
  return fmt::format("{}\nThe tolerance is {} m and {} deg.\n{}{}", to_text(rows), tolerance.max_m, tolerance.max_deg,
                     unjudged.empty() ? "" : "Not compared, being held in either:\n", unjudged);
}

std::string to_json(const std::string& reference, const std::vector<Comparison>& sensors, const Tolerance& tolerance) {
  const auto sensor_json = [](const Comparison& one) {
    const auto number = [&](double value) { return json::number(one.problem.empty() ? value : NAN); };
    return json::object({{"name", json::text(one.name)},
                         {"verdict", json::text(to_string(one.check.verdict))},
                         {"significant", one.significant ? "true" : "false"},
                         {"translation_m", number(one.check.translation_m)},
                         {"rotation_deg", number(one.check.rotation_deg)},
                         {"sigma_m", number(one.sigma_m)},
                         {"sigma_deg", number(one.sigma_deg)},
                         {"time_offset", number(one.time_offset)},
                         {"not_judged", json::rows(one.check.not_judged)},
                         {"problem", one.problem.empty() ? "null" : json::text(one.problem)}},
                        json::Layout::indented);
  };
  json::Fields fields = verdict_fields(verdict_of(sensors), tolerance);
  fields.insert(fields.begin(), {{"format", kJsonFormat}, {"reference", json::text(reference)}});
  fields.emplace_back("sensors", json::list_of(sensors, sensor_json, json::Layout::indented));
  return json::object(fields, json::Layout::indented) + '\n';
}

}  // namespace fastcal::io

#include "measurements/stations/stations.hpp"

#include "geometry/quantile.hpp"
#include "measurements/common/diagnosis.hpp"
#include "measurements/stations/reading.hpp"
#include "measurements/stations/station_fit.hpp"
#include "measurements/stations/stops.hpp"
#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr std::size_t kMinStations = 3;
constexpr double kDwellShare = 0.25;        // Of a continuous log. With less, its motion is what it was made for.
constexpr double kPairedShare = 0.7;        // Of the shorter list of stops.
constexpr double kTimeToMoveSeconds = 2.0;  // Poses that come faster than this were taken on the way.

bool looks_like_stations(const Stops& reference, const Stops& sensor, bool whole) {
  const auto enough = [&](const Stops& stops) {
    return stops.list.size() >= kMinStations - (whole ? 0 : 1) && stops.list.size() <= kMaxStations;
  };
  return enough(reference) && enough(sensor) &&
         (reference.sparse || sensor.sparse || std::min(reference.share, sensor.share) > kDwellShare);
}

/// The fit decides, unless the poses could be nothing else.
bool are_stations(const Stops& reference, const Stops& sensor, const StopPairs& pairs, const StationFit& fit) {
  if (reference.sparse && sensor.sparse && (reference.are_scattered() || sensor.are_scattered())) return true;
  const Outcome& outcome = fit.outcome;
  if (!outcome.agreement.rigid() || outcome.assessment.undermined) return false;
  // A vehicle that stops now and then is better served by its motion.
  if (!reference.sparse && !sensor.sparse) return outcome.estimate.held.empty() && fit.correlation < kRelated;
  std::vector<double> intervals;
  bool same_stamps = true;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const Stop& stop = reference.list[pairs[k].first];
    same_stamps = same_stamps && stop.begin == sensor.list[pairs[k].second].begin;
    if (k > 0) intervals.push_back(stop.begin - reference.list[pairs[k - 1].first].begin);
  }
  return (same_stamps || !reference.sparse || !sensor.sparse || quantile(intervals, 0.5) > kTimeToMoveSeconds) &&
         fit.correlation < kRelated;
}

/// Limits on what is held are in metres, so in millimetres the whole position would be.
bool is_beyond_any_arm(const Stops& stops) {
  return std::any_of(stops.list.begin(), stops.list.end(), [&](const Stop& stop) {
    return (stop.T_world_sensor.translation - stops.list[0].T_world_sensor.translation).norm() > kLongestRigM;
  });
}

void warn_of_stations(const Estimate& estimate, const Stops& sensor, Findings& findings) {
  const auto warn = [&](const std::string& text) {
    FindingsAbout{estimate.name, findings}(Code::stations_left_out, text);
  };
  if (const auto unpaired = static_cast<Index>(sensor.list.size() - estimate.stations.size()); unpaired > 0)
    warn("left out " + counted(unpaired, "station", "stations") + " that the reference lacks");
  for (const Station& station : estimate.stations) {
    if (station.used || estimate.status == Status::inconsistent) continue;
    warn("station " + std::to_string(station.number) + " does not fit, by " + rounded(station.residual_m) + " m and " +
         rounded(station.residual_deg) + " deg, and was left out");
  }
}

}  // namespace

bool may_be_stations(const std::vector<Prefix>& prefixes) {
  const auto gives_poses = [](const Prefix& prefix) { return prefix.input().kind == SensorKind::pose; };
  if (!std::all_of(prefixes.begin(), prefixes.end(), gives_poses)) return false;
  const Stops reference = find_stops(prefixes[0]);
  return reference.list.size() > 1 && std::all_of(prefixes.begin() + 1, prefixes.end(), [&](const Prefix& sensor) {
           return looks_like_stations(reference, find_stops(sensor), prefixes[0].is_whole() && sensor.is_whole());
         });
}

std::vector<Outcome> calibrate_stations(std::vector<Prefix>& prefixes, const Options& options, Findings& findings) {
  const Input& reference = prefixes[0].input();
  const Stops reference_stops = find_stops(prefixes[0]);
  std::vector<Outcome> outcomes;
  Findings notes;
  std::vector<bool> inverted{false};
  std::optional<StationReading::Way> reference_way;
  for (auto prefix = prefixes.begin() + 1; prefix != prefixes.end(); ++prefix) {
    const Input& sensor = prefix->input();
    const Stops stops = find_stops(*prefix);
    if (!looks_like_stations(reference_stops, stops, true)) return {};
    const StopPairs pairs = pair_stops(reference_stops, stops, sensor.stamped ? sensor.options.time_offset : 0.0);
    const auto fewer = static_cast<double>(std::min(reference_stops.list.size(), stops.list.size()));
    if (pairs.size() < kMinStations || static_cast<double>(pairs.size()) < kPairedShare * fewer) return {};

    std::vector<PosePairing> written;
    for (const auto& [i, j] : pairs)
      written.push_back({reference_stops.list[i].T_world_sensor, stops.list[j].T_world_sensor});
    const StationReading reading = read_stations(written, reference, sensor, reference_way);
    StationFit fit = fit_stations(reading.stations, reading.start, Problem(options, sensor.options));
    if (!are_stations(reference_stops, stops, pairs, fit)) return {};

    Estimate& estimate = fit.outcome.estimate;
    estimate.name = sensor.name;
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      estimate.stations[k].number = stops.list[pairs[k].second].number;
      estimate.time = estimate.stations[k].time = reference_stops.list[pairs[k].first].begin;
    }
    if (estimate.status != Status::inconsistent)
      reading.warn(reference, sensor, *estimate.world, !reference_way, notes);
    if (!prefixes[0].unit_m() && is_beyond_any_arm(reference_stops) && estimate.held.size() > 1) {
      FindingsAbout{reference.name, notes}(Code::stations_not_in_metres, "its stations lie too far apart for metres",
                                           {{". If they are in millimetres, give ", Setting::unit, "", "mm"},
                                            {", or for this input alone ", Setting::unit, reference.name, "mm"}});
    }
    if (estimate.status == Status::insufficient_motion)
      FindingsAbout{sensor.name, notes}(Code::too_little_motion, "its stations turn too little to show anything");
    warn_of_stations(estimate, stops, notes);
    reference_way = reading.reference;
    inverted[0] = reading.reference.inverted;
    inverted.push_back(reading.sensor.inverted);
    fit.outcome.stations = reading.stations;
    outcomes.push_back(std::move(fit.outcome));
  }
  for (std::size_t i = 0; i < prefixes.size(); ++i) {
    Prefix& prefix = prefixes[i];
    prefix.input().found_inverted = inverted[i];
    if (!prefix.is_whole())
      FindingsAbout{prefix.input().name, notes}(
          Code::stations_left_out,
          "only the stations in its first " + std::to_string(prefix.observations().size()) + " poses were used");
  }
  findings.insert(findings.end(), notes.begin(), notes.end());
  return outcomes;
}

}  // namespace fastcal

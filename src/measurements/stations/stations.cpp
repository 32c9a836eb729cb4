#include "measurements/stations/stations.hpp"

#include <utility>

#include "fastcal/error.hpp"
#include "geometry/quantile.hpp"
#include "measurements/common/diagnosis.hpp"
#include "measurements/stations/mending.hpp"
#include "measurements/stations/station_fit.hpp"
#include "measurements/stations/stops.hpp"
#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr std::size_t kMinStations = 3;
constexpr double kDwellShare = 0.25;  // Of a continuous log. With less, its motion is what it was made for.
constexpr double kPairedShare = 0.7;  // Of the shorter list of stops.

bool looks_like_stations(const Stops& reference, const Stops& sensor, bool whole) {
  const auto enough = [&](const Stops& stops) {
    return stops.list.size() >= kMinStations - (whole ? 0 : 1) && stops.list.size() <= kMaxStations;
  };
  return enough(reference) && enough(sensor) &&
         (reference.sparse || sensor.sparse || std::min(reference.share, sensor.share) > kDwellShare);
}

/// One sensor's stops beside the reference's.
struct PairedStops {
  const Input& reference;
  const Input& sensor;
  const Stops& reference_stops;
  Stops stops;
  StopPairs pairs;

  [[nodiscard]] std::vector<PosePairing> read(const Reading& of_reference, const Reading& own) const {
    const auto meant = [](const Stop& stop, Converter convert) {
      Observation sample{0, to_coordinates(stop.T_world_sensor), false, stop.angles};
      convert(sample);
      return sample.pose();
    };
    std::vector<PosePairing> stations;
    for (const auto& [i, j] : pairs)
      stations.push_back({meant(reference_stops.list[i], reference.converter(of_reference)),
                          meant(stops.list[j], sensor.converter(own))});
    return stations;
  }
  /// The two motions between three stations fit exactly as well when one input is inverted.
  [[nodiscard]] bool shows_inversion() const { return pairs.size() > kMinStations; }
  /// The user has not said which way round either is, and a detector's output is the likeliest.
  [[nodiscard]] bool is_open() const { return sensor.eye_to_hand && !sensor.user_inverted && !reference.user_inverted; }
};

/// A detector's poses are usually inverted, on top of any convention. Naming the columns does not say whether they are.
std::vector<Reading> station_readings(const Input& input, bool as_written, bool inverted, double mistakes) {
  std::vector<Reading> readings;
  for (Reading reading : input.readings()) {
    if (reading.convention == Convention::steps) continue;
    if (as_written) readings.push_back(reading);
    reading.inverted = true, reading.mistakes += as_written ? mistakes : 0.0;
    if (inverted && !input.user_inverted) readings.push_back(reading);
  }
  return readings;
}

ReadingSearch search_of(std::vector<Prefix>& prefixes, const std::vector<PairedStops>& all) {
  ReadingSearch search{{&prefixes[0].input()}, {{}}};
  search.of_stations = true;
  std::size_t fewest = kMaxStations;
  for (const PairedStops& paired : all) {
    const bool assumed = !paired.shows_inversion() && paired.is_open() && !paired.sensor.eye_to_hand.value_or(false);
    search.inputs.push_back(&prefixes[search.inputs.size()].input());
    search.readings.push_back(station_readings(paired.sensor, !assumed, assumed || paired.shows_inversion(), 0.5));
    fewest = std::min(fewest, paired.pairs.size());
  }
  search.readings[0] =
      station_readings(prefixes[0].input(), true, fewest > kMinStations || search.inputs[1]->options.guess,
                       0.51 * static_cast<double>(all.size()));
  // Mirroring either fits alike, and no arm's controller is left-handed.
  for (Reading& reading : search.readings[0]) reading.mistakes *= reading.is_left_handed() ? kLessCommon : 1.0;
  search.odds += 8.0 / std::pow(static_cast<double>(fewest) - 2.0, 2);  // Few stations fit a wrong reading more easily.
  search.fit = [&all, best = std::vector<double>(all.size())](std::size_t input, const Reading& of_reference,
                                                              const Reading& own) mutable {
    const std::vector<PosePairing> stations = all[input - 1].read(of_reference, own);
    // The angles alone rule out most readings, once one has made them match.
    if (congruence(stations) < 0.5 * best[input - 1]) return OffsetMatch{};
    const MendedStations mended = mend_stations(stations, all[input - 1].sensor.options.scale);
    const auto& [fitted, misfit, near] = mended.start;
    best[input - 1] = std::max(best[input - 1], congruence(stations));
    return OffsetMatch{{}, {true, agreement_of(mended.stations, near, fitted, 1.0), misfit, fitted.X}};
  };
  return search;
}

/// Tells how the stations were read. A detector's output fits as written only if `eye_to_hand` is wrongly set.
void tell_of_stations(const ReadingSearch& search, Diagnosis diagnosis, const std::vector<PairedStops>& all,
                      const std::vector<Outcome>& outcomes, Findings& findings) {
  Findings doubts;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Input& sensor = all[i].sensor;
    const Estimate& estimate = outcomes[i].estimate;
    const FindingsAbout warn{sensor.name, doubts};
    const Pose world = estimate.world.value_or(Pose());
    bool& inverted = diagnosis.readings[i + 1].inverted;
    if (all.size() == 1) diagnosis.twin_mount = world;
    if (estimate.status == Status::inconsistent) return;
    if (all[i].is_open() && !diagnosis.readings[0].inverted && inverted == sensor.eye_to_hand &&
        !(sensor.options.guess && guess_prefers(*sensor.options.guess, estimate.T_reference_sensor(), world))) {
      warn(Code::convention_ambiguous,
           "its poses were taken as the camera in the board, which a guess can confirm. If they are a detector's "
           "output, the board in the camera, this answer is the board's pose",
           {{std::exchange(inverted, false) ? ": the camera is on the hand, so drop "
                                            : ": the camera is fixed, so give ",
             Setting::eye_to_hand}});
    }
    if (all[i].is_open() && !all[i].shows_inversion()) {
      warn(Code::convention_ambiguous,
           "these stations fit about as well with its poses inverted as without, and give another answer. Add stations "
           "at other places",
           {{", or pin the reading with ", Setting::invert}});
    }
  }
  tell_of_readings(search, diagnosis, findings);
  findings.insert(findings.end(), doubts.begin(), doubts.end());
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
  // A detector errs alike at neighbouring stations too, but unlike drift that stays small.
  return (same_stamps || !reference.sparse || !sensor.sparse || quantile(intervals, 0.5) > kTimeToMoveSeconds) &&
         (fit.correlation < kRelated || (reference.sparse && fixed_world(outcome.stations, outcome.solved, 1.0)));
}

bool is_beyond_any_arm(const Stops& stops) {
  return std::any_of(stops.list.begin(), stops.list.end(), [&](const Stop& stop) {
    return (stop.T_world_sensor.translation - stops.list[0].T_world_sensor.translation).norm() > kLongestRigM;
  });
}

void warn_of_stations(const Estimate& estimate, const Stops& sensor, const MendedStations& mended, Findings& findings) {
  std::array<std::string, 2> numbers;
  for (std::size_t k = 0; k < estimate.stations.size() && estimate.status != Status::inconsistent; ++k) {
    const std::string number = " " + std::to_string(estimate.stations[k].number);
    if (!mended.rows.empty()) numbers[0] += number;
    if (!mended.turned.empty() && mended.turned[k]) numbers[1] += number;
  }
  const FindingsAbout tell{estimate.name, findings};
  if (!numbers[0].empty())
    tell(Code::stations_mended,
         "its rows are not in the order of the reference's, going by the angles between them, and were taken in the "
         "order" +
             numbers[0]);
  if (!numbers[1].empty())
    tell(Code::stations_mended, "its board is turned by half a turn at stations" + numbers[1] +
                                    ", as when a detector starts from the opposite corner. That was undone");
  const auto warn = [&](const std::string& text) { tell(Code::stations_left_out, text); };
  if (const auto unpaired = static_cast<Index>(sensor.list.size() - estimate.stations.size()); unpaired > 0)
    warn("left out " + counted(unpaired, "station", "stations") + " that the reference lacks");
  for (const Station& station : estimate.stations) {
    if (station.used || estimate.status == Status::inconsistent) continue;
    warn("station " + std::to_string(station.number) + " does not fit, by " + rounded(station.residual_m) + " m and " +
         rounded(station.residual_deg) + " deg, and was left out");
  }
}

std::optional<bool> said_to_be_stations(const std::vector<Prefix>& prefixes) {
  const auto said =
      std::find_if(prefixes.begin(), prefixes.end(), [](auto& one) { return one.input().are_stations.has_value(); });
  return said == prefixes.end() ? std::nullopt : said->input().are_stations;
}

}  // namespace

bool may_be_stations(const std::vector<Prefix>& prefixes) {
  if (const std::optional<bool> said = said_to_be_stations(prefixes)) return *said;
  const auto gives_poses = [](const Prefix& prefix) { return prefix.input().kind == SensorKind::pose; };
  if (!std::all_of(prefixes.begin(), prefixes.end(), gives_poses)) return false;
  const Stops reference = find_stops(prefixes[0]);
  return reference.list.size() > 1 && std::all_of(prefixes.begin() + 1, prefixes.end(), [&](const Prefix& sensor) {
           return looks_like_stations(reference, find_stops(sensor), prefixes[0].is_whole() && sensor.is_whole());
         });
}

std::vector<Outcome> calibrate_stations(std::vector<Prefix>& prefixes, const Options& options, Findings& findings) {
  const Input& reference = prefixes[0].input();
  const bool pinned = said_to_be_stations(prefixes).has_value();
  for (Prefix& prefix : prefixes) prefix.input().are_stations = said_to_be_stations(prefixes);
  const Stops reference_stops = find_stops(prefixes[0]);
  std::vector<PairedStops> all;
  for (auto prefix = prefixes.begin() + 1; prefix != prefixes.end(); ++prefix) {
    const Input& sensor = prefix->input();
    PairedStops& paired = all.emplace_back(PairedStops{reference, sensor, reference_stops, find_stops(*prefix), {}});
    const std::size_t fewer = std::min(reference_stops.list.size(), paired.stops.list.size());
    const bool poses = reference.kind == SensorKind::pose && sensor.kind == SensorKind::pose;
    if (poses && fewer > 0 && (pinned || looks_like_stations(reference_stops, paired.stops, true)))
      paired.pairs = pair_stops(reference_stops, paired.stops, sensor.stamped ? sensor.options.time_offset : 0.0);
    const std::size_t count = paired.pairs.size();
    if (count >= kMinStations && (pinned || static_cast<double>(count) >= kPairedShare * static_cast<double>(fewer)))
      continue;
    if (!pinned) return {};
    throw Error("'" + reference.name + "' and '" + sensor.name + "' share " +
                counted(static_cast<Index>(count), "still pose", "still poses") + ", and three stations are the least");
  }
  const ReadingSearch search = search_of(prefixes, all);
  const Diagnosis diagnosis = diagnose(search);
  const bool is_vast = !prefixes[0].unit_m() && is_beyond_any_arm(reference_stops);
  std::vector<Outcome> outcomes;
  Findings notes;
  for (const PairedStops& paired : all) {
    const SensorOptions& known = paired.sensor.options;
    MendedStations mended =
        mend_stations(paired.read(diagnosis.readings[0], diagnosis.readings[outcomes.size() + 1]), known.scale);
    mended.settle_corner();
    Problem problem(options, known);
    StationFit fit = fit_stations(mended.stations, mended.start, problem);
    // Millimetres taken for metres give a position that is held, or else is far off.
    const bool in_millimetres =
        is_vast && (fit.outcome.estimate.held.size() > 1 || fit.outcome.estimate.translation.norm() > kUsualRigM);
    if (in_millimetres) problem.set_metre(1e3), fit = fit_stations(mended.stations, mended.start, problem);
    fit.outcome.stations = mended.stations;
    if (!pinned && !are_stations(reference_stops, paired.stops, paired.pairs, fit)) return {};

    Estimate& estimate = fit.outcome.estimate;
    estimate.name = paired.sensor.name;
    for (std::size_t k = 0; k < paired.pairs.size(); ++k) {
      estimate.stations[k].number =
          paired.stops.list[paired.pairs[mended.rows.empty() ? k : mended.rows[k]].second].number;
      estimate.time = estimate.stations[k].time = reference_stops.list[paired.pairs[k].first].begin;
    }
    if (in_millimetres) {
      estimate.export_refusal =
          "its position is in the unit of " + reference.name + ", which does not look like the metre";
      FindingsAbout{reference.name, notes}(
          Code::stations_not_in_metres, "its stations lie too far apart for metres",
          {{". If they are in millimetres, give ", Setting::unit, reference.name, "mm"},
           {", or for all inputs ", Setting::unit, "", "mm"}});
    }
    if (estimate.status == Status::insufficient_motion)
      FindingsAbout{estimate.name, notes}(Code::too_little_motion, "its stations turn too little to show anything");
    warn_of_stations(estimate, paired.stops, mended, notes);
    outcomes.push_back(std::move(fit.outcome));
  }
  for (const Prefix& prefix : prefixes) {
    if (!prefix.is_whole())
      FindingsAbout{prefix.input().name, notes}(
          Code::stations_left_out,
          "only the stations in its first " + std::to_string(prefix.observations().size()) + " poses were used");
  }
  tell_of_stations(search, diagnosis, all, outcomes, findings);
  findings.insert(findings.end(), notes.begin(), notes.end());
  return outcomes;
}

}  // namespace fastcal

#include "measurements/kinds.hpp"

#include "fastcal/error.hpp"
#include "measurements/false_headings.hpp"
#include "measurements/inertial/units.hpp"
#include "measurements/stations/stations.hpp"
#include "streams/recording/missing_parts.hpp"
#include "streams/unit_watch.hpp"

namespace fastcal {
namespace {

struct Comparison {
  SensorKind reference;
  SensorKind sensor;
  Kind kind;
};

std::vector<Comparison> all_comparisons() {
  using K = SensorKind;
  std::vector<Comparison> all{{K::pose, K::pose, pose_pair_kind()}};
  // The first of the two is the body, whose motion the other's is predicted from.
  const auto add = [&](K body, K other, K compared_by, Kind (*kind)(K, Side)) {
    all.push_back({body, other, kind(compared_by, Side::reference)});
    if (body != other) all.push_back({other, body, kind(compared_by, Side::sensor)});
  };
  add(K::pose, K::position, K::position, [](K /*position*/, Side body) { return position_kind(body); });
  for (const K other : {K::imu, K::gyro, K::orientation}) {
    add(K::pose, other, other, inertial_kind);
    add(K::orientation, other, other == K::imu ? K::gyro : other, inertial_kind);
  }
  return all;
}

bool read_prefixes(std::vector<Prefix>& prefixes, bool longer, const std::function<bool()>& go_on) {
  return std::all_of(prefixes.begin(), prefixes.end(), [&](Prefix& prefix) { return prefix.read(longer, go_on); });
}

/// One file given twice fits perfectly, and says nothing about any mount.
void warn_of_copies(const std::vector<Prefix>& prefixes, Findings& findings) {
  const std::vector<Observation>& of_reference = prefixes[0].observations();
  for (auto sensor = prefixes.begin() + 1; sensor != prefixes.end(); ++sensor) {
    const std::vector<Observation>& own = sensor->observations();
    if (!own.empty() && std::equal(own.begin(), own.end(), of_reference.begin(), of_reference.end(),
                                   [](const Observation& a, const Observation& b) { return a.values == b.values; })) {
      FindingsAbout{sensor->input().name, findings}(Code::same_samples,
                                                    "its samples are exactly those of " + prefixes[0].input().name +
                                                        ", so this is no calibration. Give each sensor's own odometry");
    }
  }
}

double metre_of(Prefix& reference) {
  UnitWatch units;
  if (reference.unit_m() || is_inertial(reference.input().kind)) return 1.0;
  const Track& track = reference.track();
  for (Index i = track.begin(); i < track.end(); ++i) units.add(track[i]);
  return units.metre();
}

/// Finds each input's clock offset and convention by refitting.
Diagnosis diagnose_trajectories(std::vector<Prefix>& prefixes, const Options& options, double metre,
                                Findings& findings) {
  ReadingSearch search;
  for (const Prefix& prefix : prefixes) {
    Input& input = *search.inputs.emplace_back(&prefix.input());
    std::vector<Reading>& readings = search.readings.emplace_back(input.readings());
    for (Reading reading : input.readings()) {
      // Otherwise such an input would fit by inverting the other, which gives the pose between the worlds.
      if (input.kind != SensorKind::pose || input.reading_pinned || reading.is_rare() || reading.mistakes > kLessCommon)
        continue;
      reading.inverted = true, reading.mistakes += 1.0;
      readings.insert(readings.begin() + 1, reading);
    }
  }
  std::vector<std::optional<std::vector<OffsetCandidate>>> usual_peaks(prefixes.size());
  std::vector<bool> too_short(prefixes.size());
  search.fit = [&](std::size_t index, const Reading& of_reference, const Reading& own) {
    const Input& input = prefixes[index].input();
    const Kind& kind = kind_for({search.inputs[0]->name, search.inputs[0]->kind}, {input.name, input.kind});
    Problem problem(options, input.options, kind.layout);
    if (kind.compared_by == SensorKind::pose) problem.set_metre(metre);
    const Track& reference = prefixes[0].track(of_reference);
    const Track& sensor = prefixes[index].track(own);
    // Under most conventions a sensor turns at the same speed, so its offsets are found once.
    const auto alters_speed = [](const Reading& one) {
      return one.convention == Convention::steps || one.convention == Convention::angles;
    };
    const bool same_speeds = !alters_speed(of_reference) && !alters_speed(own);
    // Too short a run tells no readings apart. An inverted reference would only seem to travel further.
    if (same_speeds && too_short[index]) return OffsetMatch{};
    std::optional<std::vector<OffsetCandidate>> own_peaks;
    auto& peaks = same_speeds ? usual_peaks[index] : own_peaks;
    if (!peaks)
      peaks =
          problem.layout.is_free(kOffset) ? candidate_offsets(reference, sensor) : decltype(own_peaks)::value_type();
    const bool as_written = of_reference.mistakes + own.mistakes == 0.0;
    const auto fit_at = [&](double offset) { return kind.fit_coarsely(reference, sensor, offset, problem); };
    OffsetMatch match = match_offset(fit_at, *peaks, problem, as_written);
    if (as_written) too_short[index] = !match.coarse.has_data && match.coarse.residual > kLeastSigmaM;
    return match;
  };
  findings = settle_imu_units(prefixes, search);
  Diagnosis diagnosis = diagnose(search);
  settle_fitted_units(prefixes, diagnosis, findings);
  tell_of_readings(search, diagnosis, findings);
  return diagnosis;
}

}  // namespace

const Kind& kind_for(const NamedKind& reference, const NamedKind& sensor) {
  static const std::vector<Comparison> comparisons = all_comparisons();
  for (const Comparison& each : comparisons) {
    if (each.reference == reference.kind && each.sensor == sensor.kind) return each.kind;
  }
  throw Error("'" + reference.name + "' gives " + what_it_gives(reference.kind) + " and '" + sensor.name + "' gives " +
              what_it_gives(sensor.kind) +
              ", which cannot be compared directly. Add a sensor that gives full poses, such as wheel, lidar or camera "
              "odometry, and make it the reference");
}

std::optional<Recordings> open_recordings(std::vector<Input>& inputs, const Options& options, bool patient,
                                          const std::function<bool()>& go_on) {
  std::vector<Prefix> prefixes;
  prefixes.reserve(inputs.size());
  for (Input& input : inputs)
    prefixes.emplace_back(input, stated_unit(options, prefixes.empty() ? nullptr : &input.options));
  if (!read_prefixes(prefixes, false, go_on)) return std::nullopt;
  Recordings recordings{find_missing_parts(prefixes), std::vector<OffsetMatch>(inputs.size())};
  warn_of_copies(prefixes, recordings.findings);
  if (options.robust && may_be_stations(prefixes)) {
    if (!read_prefixes(prefixes, true, go_on)) return std::nullopt;
    recordings.stations = calibrate_stations(prefixes, options, recordings.findings);
    if (!recordings.stations.empty()) return recordings;
  }
  Diagnosis diagnosis{std::vector<Reading>(inputs.size()), recordings.matches};
  Findings findings;
  for (bool longer = false; options.robust; longer = true) {
    if (!read_prefixes(prefixes, longer, go_on)) return std::nullopt;
    const double metre = metre_of(prefixes[0]);
    diagnosis = diagnose_trajectories(prefixes, options, metre, findings);
    if (drop_false_headings(prefixes, diagnosis, options, recordings.findings))
      diagnosis = diagnose_trajectories(prefixes, options, metre, findings);
    recordings.metre = diagnosis.readings[0].inverted ? 1.0 : metre;
    const bool decided = std::all_of(diagnosis.matches.begin() + 1, diagnosis.matches.end(),
                                     [](const OffsetMatch& match) { return match.coarse.rigid() && match.offset; });
    const bool whole = std::all_of(prefixes.begin(), prefixes.end(), [](const Prefix& one) { return one.is_whole(); });
    if (longer || !patient || decided || whole) break;
  }
  recordings.findings.insert(recordings.findings.end(), findings.begin(), findings.end());
  recordings.matches = diagnosis.matches;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    for (const Observation& sample : prefixes[i].observations())
      inputs[i].summed_force += sample.position().cwiseProduct(diagnosis.readings[i].imu_factors.head<3>());
  }
  recordings.playbacks = play(prefixes, diagnosis.readings);
  return recordings;
}

}  // namespace fastcal

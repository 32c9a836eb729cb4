#include "measurements/kinds.hpp"

#include "fastcal/error.hpp"
#include "measurements/inertial/inertial_pair.hpp"
#include "measurements/inertial/units.hpp"
#include "measurements/pose/pose_pair.hpp"
#include "measurements/position/position_pair.hpp"
#include "measurements/stations/stations.hpp"
#include "streams/recording/missing_parts.hpp"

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
  Findings findings = find_missing_parts(prefixes);
  warn_of_copies(prefixes, findings);
  std::vector<const Kind*> kinds;
  for (auto input = inputs.begin() + 1; input != inputs.end(); ++input)
    kinds.push_back(&kind_for({inputs[0].name, inputs[0].kind}, {input->name, input->kind}));

  Recordings recordings{{std::vector<Interpretation>(inputs.size()), {}}, {}, {}};
  Diagnosis& diagnosis = recordings.diagnosis;
  if (options.robust && may_be_stations(prefixes)) {
    if (!read_prefixes(prefixes, true, go_on)) return std::nullopt;
    recordings.stations = calibrate_stations(prefixes, options, diagnosis.findings);
    if (!recordings.stations.empty()) return recordings;
  }
  if (options.robust) {
    settle_imu_units(prefixes, findings);
    diagnosis = diagnose(prefixes, kinds, options);
    const bool decided = std::all_of(diagnosis.inputs.begin() + 1, diagnosis.inputs.end(),
                                     [](const Interpretation& input) { return input.fits && input.offset; });
    const bool whole = std::all_of(prefixes.begin(), prefixes.end(), [](const Prefix& one) { return one.is_whole(); });
    if (patient && !decided && !whole) {
      if (!read_prefixes(prefixes, true, go_on)) return std::nullopt;
      settle_imu_units(prefixes, findings);
      diagnosis = diagnose(prefixes, kinds, options);
    }
  }
  diagnosis.findings.insert(diagnosis.findings.begin(), findings.begin(), findings.end());
  recordings.playbacks = play(prefixes, diagnosis.inputs);
  return recordings;
}

}  // namespace fastcal

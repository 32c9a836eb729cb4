#include "measurements/stations/reading.hpp"

#include "measurements/common/diagnosis.hpp"

namespace fastcal {
namespace {

using Way = StationReading::Way;

constexpr double kCloseReadings = 1.5;  // In misfit.

std::vector<Way> ways_of(const Input& input, bool may_invert) {
  std::vector<Way> ways;
  for (const Convention convention : kConventions) {
    if (convention == Convention::inverted || convention == Convention::steps || !input.allows(convention)) continue;
    ways.push_back({convention, false});
    if (may_invert && input.allows(Convention::inverted)) ways.push_back({convention, true});
  }
  return ways;
}

StationReading read_as(const std::vector<PosePairing>& written, Way reference, Way sensor,
                       std::optional<double> scale) {
  const auto meant = [](const Pose& pose, Way way) {
    const Pose converted = Converter(way.convention)(pose);
    return way.inverted ? converted.inverse() : converted;
  };
  StationReading reading{reference, sensor, {}, {}};
  for (const auto& [A, B] : written) reading.stations.push_back({meant(A, reference), meant(B, sensor)});
  reading.start = start_stations(reading.stations, scale);
  return reading;
}

/// The misfit, times a factor for each mistake that the reading supposes. Few stations fit a wrong one more easily.
double suspicion_of(const StationReading& reading) {
  const double factor = 2.0 + 8.0 / std::pow(static_cast<double>(reading.stations.size()) - 2.0, 2);
  const auto mistakes = [](Way way) {
    return (way.convention != Convention::literal ? 1.0 : 0.0) + (way.inverted ? 0.5 : 0.0);
  };
  const double shared =
      reading.reference.convention == reading.sensor.convention && reading.sensor.convention != Convention::literal
          ? 1.0
          : 0.0;
  return reading.start.misfit *
         std::pow(factor, 1.01 * mistakes(reading.reference) + mistakes(reading.sensor) - shared);
}

}  // namespace

StationReading read_stations(const std::vector<PosePairing>& written, const Input& reference, const Input& sensor,
                             std::optional<Way> settled) {
  const std::optional<double>& scale = sensor.options.scale;
  std::vector<StationReading> readings;
  for (const Way of_reference :
       settled ? std::vector{*settled} : ways_of(reference, !sensor.allows(Convention::inverted))) {
    for (const Way of_sensor : ways_of(sensor, true)) {
      const bool rare = of_reference.convention > Convention::w_first;
      if (!rare || of_sensor.convention == Convention::literal)
        readings.push_back(read_as(written, of_reference, of_sensor, scale));
    }
  }
  std::stable_sort(readings.begin(), readings.end(),
                   [](const auto& a, const auto& b) { return suspicion_of(a) < suspicion_of(b); });
  StationReading best = readings[0];
  const auto is_rival = [&](const StationReading& other) {
    return suspicion_of(other) < kCloseReadings * suspicion_of(best) &&
           other.reference.convention == best.reference.convention && other.sensor.convention == best.sensor.convention;
  };
  const bool doubtful = std::any_of(readings.begin() + 1, readings.end(), is_rival);

  const std::optional<Pose>& guess = sensor.options.guess;
  if (!settled && best.sensor.inverted && guess && reference.allows(Convention::inverted) &&
      guess_prefers(*guess, best.start.hand_eye.Y, best.start.hand_eye.X))
    best = read_as(written, {best.reference.convention, true}, {best.sensor.convention, false}, scale);
  best.doubtful = doubtful;
  return best;
}

void StationReading::warn(const Input& of_reference, const Input& of_sensor, const Pose& world, bool first,
                          std::vector<std::string>& warnings) const {
  const auto tell = [&](const Input& input, Way way, const Input& other) {
    if (way.convention != Convention::literal) warnings.push_back(input.describe(way.convention));
    if (!way.inverted) return;
    warnings.push_back(input.describe(Convention::inverted) +
                       (other.allows(Convention::inverted) ? describe_tie(other.name, world) : ""));
  };
  if (first) tell(of_reference, reference, of_sensor);
  tell(of_sensor, sensor, of_reference);
  if (!doubtful) return;
  warnings.push_back(of_sensor.name +
                     ": these stations fit about as well with its poses inverted as without, and give another answer. "
                     "Add stations at other places, or pin the reading with --invert or --columns");
}

}  // namespace fastcal

#include "measurements/stations/reading.hpp"

#include "measurements/common/diagnosis.hpp"

namespace fastcal {
namespace {

using Way = StationReading::Way;

// The two motions between three stations fit exactly as well when one input is inverted.
constexpr std::size_t kStationsToShowInversion = 4;

/// Naming a file's columns does not say which of its two frames is in the other.
bool may_invert(const Input& input) { return !input.user_inverted; }

std::vector<Way> ways_of(const Input& input, bool as_written, bool inverted) {
  std::vector<Way> ways;
  for (const Convention convention : kConventions) {
    if (convention == Convention::inverted || convention == Convention::steps || !input.allows(convention)) continue;
    if (as_written) ways.push_back({convention, false});
    if (inverted) ways.push_back({convention, true});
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
  const bool shown = written.size() >= kStationsToShowInversion;
  const bool assumed = !shown && sensor.eye_to_hand.has_value() && may_invert(sensor) &&
                       may_invert(reference);  // To be a detector's output.
  const bool inverts = assumed && !sensor.eye_to_hand.value_or(false);
  for (const Way of_reference : settled
                                    ? std::vector{*settled}
                                    : ways_of(reference, true, shown && may_invert(reference) && !may_invert(sensor))) {
    for (const Way of_sensor : ways_of(sensor, !inverts, inverts || (shown && may_invert(sensor)))) {
      const bool rare = of_reference.convention > Convention::w_first;
      if (!rare || of_sensor.convention == Convention::literal)
        readings.push_back(read_as(written, of_reference, of_sensor, scale));
    }
  }
  std::stable_sort(readings.begin(), readings.end(),
                   [](const auto& a, const auto& b) { return suspicion_of(a) < suspicion_of(b); });
  StationReading best = readings[0];
  const auto is_rival = [&](const StationReading& other) {
    return suspicion_of(other) < kTie * suspicion_of(best) && other.reference.convention == best.reference.convention &&
           other.sensor.convention == best.sensor.convention;
  };
  const bool doubtful = assumed || std::any_of(readings.begin() + 1, readings.end(), is_rival);

  const std::optional<Pose>& guess = sensor.options.guess;
  if (!settled && best.sensor.inverted && guess && may_invert(reference) &&
      guess_prefers(*guess, best.start.hand_eye.Y, best.start.hand_eye.X))
    best = read_as(written, {best.reference.convention, true}, {best.sensor.convention, false}, scale);
  best.doubtful = doubtful;
  return best;
}

bool StationReading::is_unexpected(const Input& of_reference, const Input& of_sensor) const {
  if (reference.inverted || sensor.inverted != of_sensor.eye_to_hand) return false;
  const std::optional<Pose>& guess = of_sensor.options.guess;
  return may_invert(of_reference) && may_invert(of_sensor) &&
         !(guess && guess_prefers(*guess, start.hand_eye.X, start.hand_eye.Y));
}

void StationReading::warn(const Input& of_reference, const Input& of_sensor, const Pose& world, bool first,
                          Findings& findings) const {
  const bool unexpected = is_unexpected(of_reference, of_sensor);
  const auto tell = [&](const Input& input, Way way, const Input& other) {
    if (way.convention != Convention::literal) findings.push_back(input.describe(way.convention));
    if (!way.inverted || unexpected) return;
    constexpr const char* kUsual = "as is usual for a detector's output, the board in the camera";
    const bool usual = &input == &of_sensor && !input.eye_to_hand.value_or(false);
    findings.push_back(usual ? input.describe(Convention::inverted, kUsual) : input.describe(Convention::inverted));
    if (may_invert(other)) {
      add_tie(other.name, world, findings.back());
    } else {
      add_second_inversion(other, findings.back());
    }
  };
  if (first) tell(of_reference, reference, of_sensor);
  tell(of_sensor, sensor, of_reference);
  const FindingsAbout warn{of_sensor.name, findings};
  if (unexpected) {
    warn(Code::convention_ambiguous,
         "its poses were taken as the camera in the board, which a guess can confirm. If they are a detector's "
         "output, the board in the camera, this answer is the board's pose",
         {{sensor.inverted ? ": the camera is on the hand, so drop " : ": the camera is fixed, so give ",
           Setting::eye_to_hand}});
  }
  if (!doubtful) return;
  warn(Code::convention_ambiguous,
       "these stations fit about as well with its poses inverted as without, and give another answer. Add stations at "
       "other places",
       {{", or pin the reading with ", Setting::invert}});
}

}  // namespace fastcal

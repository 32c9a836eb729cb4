#pragma once

#include "measurements/stations/closed_form.hpp"
#include "model/input.hpp"

namespace fastcal {

/// How the poses of some stations are meant.
struct StationReading {
  /// A detector's poses are usually inverted, on top of any other convention.
  struct Way {
    Convention convention = Convention::literal;
    bool inverted = false;
  };
  Way reference;
  Way sensor;
  std::vector<PosePairing> stations;  ///< So read.
  StationStart start;
  bool doubtful = false;  ///< Another reading fits about as well, and is not merely its twin.

  /// It takes the sensor's poses for the inverse of a detector's, as it would if `eye_to_hand` were wrongly set.
  [[nodiscard]] bool is_unexpected(const Input& of_reference, const Input& of_sensor) const;

  /// `world` is the fitted one, which is the twin's answer. The reference is told of only if `first`.
  void warn(const Input& of_reference, const Input& of_sensor, const Pose& world, bool first, Findings& findings) const;
};

/// The reading that fits best. `settled` is the reference's way, if another sensor has shown it.
StationReading read_stations(const std::vector<PosePairing>& written, const Input& reference, const Input& sensor,
                             std::optional<StationReading::Way> settled);

}  // namespace fastcal

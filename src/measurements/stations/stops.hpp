#pragma once

// Where an input stood still, and which of those moments belong together.

#include "streams/recording/prefix.hpp"

namespace fastcal {

inline constexpr std::size_t kMaxStations = 1000;
inline constexpr double kTimeToMoveSeconds = 2.0;  ///< Poses that come faster than this were taken on the way.

/// A lone pose, or the mean of those of one dwell.
struct Stop {
  Pose T_world_sensor;
  double begin = 0.0;  ///< In seconds, on the input's clock.
  double end = 0.0;
  int number = 0;                 ///< From 1.
  std::array<float, 3> angles{};  ///< As in an Observation.
};

struct Stops {
  std::vector<Stop> list;
  bool sparse = false;  ///< The input holds nothing else. Otherwise it is a continuous log.
  double share = 0.0;   ///< Of its samples that are in a stop.
  /// Each is as far from the next as from any other, so nothing could be interpolated.
  [[nodiscard]] bool are_scattered() const;
};

Stops find_stops(const Prefix& prefix);

/// Indices into the reference's stops and the sensor's.
using StopPairs = std::vector<std::pair<std::size_t, std::size_t>>;

/// By nearest stamp under `offset`. If that is empty, by whichever shift of the clocks or of the order matches best.
StopPairs pair_stops(const Stops& reference, const Stops& sensor, std::optional<double> offset);

}  // namespace fastcal

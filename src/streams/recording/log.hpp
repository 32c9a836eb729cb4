#pragma once

#include <functional>
#include <vector>

#include "model/convention.hpp"
#include "streams/keyframer.hpp"

namespace fastcal {

/// Samples in `unit`s, as a stream would release them.
Logs clean(const std::vector<Observation>& observations, SensorKind kind, Converter convert, double unit = 1.0);

/// The track with the most samples, which stands for the recording in coarse fits. `logs` is never empty.
const Track& longest(const Logs& logs);

/// What to pair under at a time on the reference's clock.
struct Correction {
  double offset = 0.0;
  double scale = 1.0;           ///< Applied to the sensor's displacements.
  double expected_scale = 0.0;  ///< As for `Keyframer::expect_scale`.
};

/// Appends the keyframes of two tracks from time `from` on, until there are `limit`.
void pair_tracks(const Track& reference, const Track& sensor, const KeyframeSpacing& spacing,
                 const std::function<Correction(double time)>& correction, double from, std::size_t limit,
                 std::vector<Keyframe>& keyframes);

}  // namespace fastcal

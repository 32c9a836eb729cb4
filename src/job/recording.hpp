#pragma once

// A bag's streams, with poses for those that hold raw frames.

#include <functional>
#include <optional>

#include "odometry/sensor_stream.hpp"

namespace fastcal::io {

struct Recording {
  BagContents bag;  ///< Without its streams.
  std::vector<SensorStream> streams;
};

/// How bags are to be read.
struct BagReading {
  std::function<void(const char* stage, double fraction)> progress{};
  std::string python{};  ///< The one that has KISS-ICP; empty for the default.
  Workers* workers = nullptr;
  /// All that the inputs' one bag holds, if it has been read already. It is taken.
  Recording* recording = nullptr;
};

/// One pass, in which the scans are matched. Without selections it takes every stream. Clouds are only looked at.
Recording read_recording(const std::string& path, const std::optional<std::vector<BagSelection>>& selections,
                         const BagReading& reading);

/// Reads the bag again, and gives a stream of clouds its poses. `guide` holds another sensor's, or none.
void register_clouds(const std::string& path, SensorStream& stream, const Spool<Observation>& guide,
                     const BagReading& reading);

}  // namespace fastcal::io

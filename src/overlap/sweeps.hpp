#pragma once

// Reads the few sweeps that an overlap needs.

#include "raw/sensor_track.hpp"
#include "raw/source.hpp"

namespace fastcal::io {

struct Sweep {
  Stamp stamp_ns;                     ///< As that of its pose.
  std::size_t group;                  ///< Of the request.
  CloudPoints points;                 ///< Timed.
  std::vector<float> range_sigmas{};  ///< Of a camera's points, each over its range.
};

struct SweepRequest {
  const SensorTrack* track;
  std::vector<std::vector<Stamp>> groups;  ///< Each stamp asks for the sweep that is nearest to it.
  std::size_t points;                      ///< About as many as are wanted of all the sweeps together.
};

/// One pass. For each request, the sweeps that were found.
std::vector<std::vector<Sweep>> read_sweeps(RawSource& source, const std::vector<SweepRequest>& requests);

}  // namespace fastcal::io

#pragma once

#include <cstddef>
#include <vector>

#include "model/input.hpp"

namespace fastcal {

/// What one stream holds, and what its motion could show about a sensor mounted with it.
struct ExcitationSummary {
  std::size_t poses = 0;
  std::size_t gaps = 0;  ///< Silences, losses of tracking, jumps and steps back in time.
  std::size_t keyframes = 0;
  double duration_s = 0.0;
  double rate_hz = 0.0;
  double longest_gap_s = 0.0;
  double path_length = 0.0;
  double turning_rad = 0.0;
  std::vector<Vector6> held;  ///< Directions that this motion would leave held, in the stream's own axes.
  bool enough = false;        ///< It would show everything but, at most, one translation.
};

/// Reads the source to its end, in constant memory.
ExcitationSummary summarise_excitation(ObservationSource& source, SensorKind kind = SensorKind::pose);

}  // namespace fastcal

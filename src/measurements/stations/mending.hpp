#pragma once

// Mistakes in a list of stations that the angles between them show.

#include "measurements/stations/closed_form.hpp"

namespace fastcal {

struct MendedStations {
  std::vector<PosePairing> stations;
  StationStart start;
  std::vector<std::size_t> rows{};  ///< The sensor's row at each station; empty if they were in order.
  std::vector<bool> turned{};       ///< Where the board was seen from its opposite corner; empty if nowhere.

  /// Fits where that corner lies to all the stations, not just to the others.
  void settle_corner();
};

/// Puts the sensor's rows in order, or undoes half turns of its board, if they then fit clearly better.
MendedStations mend_stations(const std::vector<PosePairing>& stations, std::optional<double> scale);

}  // namespace fastcal

#pragma once

#include "estimation/finish.hpp"
#include "measurements/stations/closed_form.hpp"

namespace fastcal {

struct StationFit {
  Outcome outcome;     ///< Its stations have their residuals, but no numbers or times.
  double correlation;  ///< Between the residuals of neighbouring stations. Drift makes it near 1.
};

/// Decides which stations are bad and whether the scale is 1, and estimates from the rest.
StationFit fit_stations(const std::vector<PosePairing>& stations, const StationStart& start, Problem problem);

}  // namespace fastcal

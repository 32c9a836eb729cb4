#pragma once

#include "measurements/kind.hpp"

namespace fastcal {

CoarseFit fit_poses_coarsely(const Track& reference, const Track& sensor, double offset, const Problem& problem);

}  // namespace fastcal

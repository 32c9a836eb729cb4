#pragma once

// The floor, as a lidar sees it, gives the height that driving on it cannot.

#include <optional>

#include "fastcal/result.hpp"
#include "raw/frames.hpp"

namespace fastcal::io {

/// Sets the estimate's `floor_height` if its clouds agree on one. With the height of the reference above the floor, it
/// also gives the height that was held, sharpens the tilt, and returns true. The reference's z axis is taken to point
/// roughly up.
bool use_floor(const std::vector<CloudPoints>& clouds, std::optional<double> reference_height, Estimate& estimate);

}  // namespace fastcal::io

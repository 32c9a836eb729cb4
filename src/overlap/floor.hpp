#pragma once

// The floor, as a lidar or a metric camera sees it, gives the height that driving on it cannot.

#include <optional>

#include "overlap/factor.hpp"
#include "raw/frames.hpp"

namespace fastcal::io {

struct Floor {
  double height;  ///< Of the lidar above it.
  /// On the lidar's height and tilt. Only when its height is held, and that of the reference is known.
  std::optional<Factor> factor;
};

/// Empty unless the clouds agree on one floor. The reference's z axis is taken to point roughly up.
std::optional<Floor> find_floor(const std::vector<CloudPoints>& clouds, std::optional<double> reference_height,
                                const Pose& T_reference_lidar, const std::vector<Vector6>& held);

}  // namespace fastcal::io

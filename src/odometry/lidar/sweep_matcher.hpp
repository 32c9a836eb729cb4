#pragma once

#include <deque>

#include "odometry/surfaces.hpp"
#include "raw/frames.hpp"

namespace fastcal::io {

/// A lidar at the middle of one sweep.
struct LidarState {
  Pose T_world_lidar;
  Vector6 velocity = Vector6::Zero();
};

/// Lays a sweep on the planes of the last few, for its pose and for the velocity that skewed it. Matching point to
/// point finds its way from further off, but errs by a good part of the points' spacing.
class SweepMatcher {
 public:
  struct Match {
    LidarState state;
    double fit = 0.0;  ///< The share of the points that lie on the planes.
  };

  /// What the planes do not show stays as in `start`. `slack` is how far from them the points may begin.
  Match match(const CloudPoints& points, const LidarState& start, double slack);
  /// Keeps the sweep if it is the first, or the lidar has come far enough from the last that was kept.
  void offer(const CloudPoints& points, const LidarState& state);

 private:
  struct Key {
    Pose T_world_lidar;
    std::vector<Eigen::Vector3f> points;
  };

  std::deque<Key> keys_;
  std::optional<Surfaces> surfaces_;  ///< In the frame of the newest key.
};

}  // namespace fastcal::io

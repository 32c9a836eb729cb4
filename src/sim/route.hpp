#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "sim/driver.hpp"
#include "sim/scenario.hpp"

namespace fastcal::sim {

/// The body's true pose: a cubic B-spline through a driver's waypoints, so twice continuously differentiable.
class Route {
 public:
  explicit Route(const Scenario& scenario);

  /// In constant memory. Quick while times rise, or go back by a second at most; an earlier time drives the route again
  /// from its start.
  Pose T_world_body(double time);

 private:
  /// The time spent moving up to `time`. Its rate eases to zero before each stop, and back to one after it.
  [[nodiscard]] double moving_time(double time) const;
  [[nodiscard]] Driver first_driver(const Scenario& scenario) const;

  struct Stop {
    Interval time;
    double lost_before_s = 0.0;  ///< To the earlier stops.
  };
  static std::vector<Stop> merged_stops(const Scenario& scenario);

  std::vector<Stop> stops_;
  Driver driver_at_start_;
  Driver driver_;
  std::array<Vector6, 16> waypoints_;  ///< The newest, in a ring.
  std::int64_t waypoints_taken_ = 0;
};

}  // namespace fastcal::sim

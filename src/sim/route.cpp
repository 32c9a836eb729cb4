#include "sim/route.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace fastcal::sim {
namespace {

constexpr double kBrakingTime = 2.0;  // Seconds to stop, and to get going again.

/// The integral up to `time` of a smooth step that rises from 0 to 1 over the braking time.
double integrated_step(double time) {
  const double u = std::clamp(time / kBrakingTime, 0.0, 1.0);
  return kBrakingTime * u * u * u * (1.0 - 0.5 * u) + std::max(0.0, time - kBrakingTime);
}

}  // namespace

Route::Route(const Scenario& scenario)
    : stops_(merged_stops(scenario)), driver_at_start_(first_driver(scenario)), driver_(driver_at_start_) {
  waypoints_.fill(Vector6::Zero());
}

std::vector<Route::Stop> Route::merged_stops(const Scenario& scenario) {
  std::vector<Interval> intervals = scenario.parked;
  intervals.insert(intervals.end(), scenario.powered_off.begin(), scenario.powered_off.end());
  std::sort(intervals.begin(), intervals.end(), [](const Interval& a, const Interval& b) { return a.begin < b.begin; });

  std::vector<Stop> stops;
  for (const Interval& interval : intervals) {
    if (stops.empty()) {
      stops.push_back({interval, -integrated_step(kBrakingTime - interval.begin)});  // Moving time starts at zero.
    } else if (Stop& last = stops.back(); interval.begin < last.time.end + 2.0 * kBrakingTime) {
      last.time.end = std::max(last.time.end, interval.end);
    } else {
      stops.push_back({interval, last.lost_before_s + last.time.end - last.time.begin + kBrakingTime});
    }
  }
  return stops;
}

Driver Route::first_driver(const Scenario& scenario) const {
  std::vector<Interval> corridors = scenario.corridors;
  constexpr double kSplineReach = 4.0 * Driver::kWaypointPeriod;
  for (Interval& corridor : corridors)
    corridor = {moving_time(corridor.begin), moving_time(corridor.end) + kSplineReach};
  return {scenario.motion, scenario.route_seed.value_or(scenario.seed), corridors};
}

double Route::moving_time(double time) const {
  const auto later = std::partition_point(stops_.begin(), stops_.end(),
                                          [&](const Stop& stop) { return stop.time.begin - kBrakingTime < time; });
  if (later == stops_.begin()) return time;
  const Stop& stop = *std::prev(later);
  const double braking = std::min(time, stop.time.begin);
  return braking - stop.lost_before_s - integrated_step(braking - stop.time.begin + kBrakingTime) +
         integrated_step(time - stop.time.end);
}

Pose Route::T_world_body(double time) {
  const double knots = std::max(0.0, moving_time(time)) / Driver::kWaypointPeriod;
  const auto needed = static_cast<std::int64_t>(knots) + 4;
  const auto waypoint = [&](std::int64_t index) -> Vector6& {
    return waypoints_[static_cast<std::size_t>(index) % waypoints_.size()];
  };
  if (needed - 4 + static_cast<std::int64_t>(waypoints_.size()) < waypoints_taken_) {
    driver_ = driver_at_start_;
    waypoints_taken_ = 0;
  }
  for (; waypoints_taken_ < needed; ++waypoints_taken_) waypoint(waypoints_taken_) = driver_.next_waypoint();
  const std::array knot{waypoint(needed - 4), waypoint(needed - 3), waypoint(needed - 2), waypoint(needed - 1)};

  // The cumulative form of the spline, which leaves a constant channel exactly constant.
  const double u = knots - std::floor(knots);
  const double v = 1.0 - u;
  const Vector6 point = knot[0] + (1.0 - v * v * v / 6.0) * (knot[1] - knot[0]) +
                        (1.0 + u * (3.0 + u * (3.0 - 2.0 * u))) / 6.0 * (knot[2] - knot[1]) +
                        u * u * u / 6.0 * (knot[3] - knot[2]);
  return {point.head<3>(), from_roll_pitch_yaw(point.tail<3>())};
}

}  // namespace fastcal::sim

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "sim/random.hpp"
#include "sim/scenario.hpp"

namespace fastcal::sim {

/// Invents a route, one waypoint at a time. Its clock is the time spent moving.
class Driver {
 public:
  static constexpr double kWaypointPeriod = 0.1;

  Driver(Motion motion, std::uint64_t seed, std::vector<Interval> corridors);

  /// x, y, z, roll, pitch and yaw; the angles are not wrapped.
  Vector6 next_waypoint();

 private:
  /// A straight or a turn.
  struct Leg {
    Interval time;
    double speed = 0.0;
    double turn_rad = 0.0;
  };

  /// A sum of sines with unrelated frequencies, so that it never repeats.
  class Sway {
   public:
    Sway() = default;
    Sway(Random& random, double rms, double typical_hz);
    double operator()(double time) const;

   private:
    static constexpr std::size_t kSines = 5;

    double amplitude_ = 0.0;
    std::array<double, kSines> rad_per_s_{};
    std::array<double, kSines> phase_{};
  };

  Leg draw_straight();
  Leg draw_turn();
  double turn_sign(double area_radius_m);
  void start_next_leg();
  void drive();

  Motion motion_;
  Random random_;
  std::vector<Interval> corridors_;
  std::array<Sway, 6> sway_;
  std::uint64_t waypoints_ = 0;
  double time_ = 0.0;
  Leg leg_;
  double yaw_before_leg_ = 0.0;
  double throttle_ = 0.0;
  double speed_ = 0.0;
  Vector6 waypoint_ = Vector6::Zero();
};

}  // namespace fastcal::sim

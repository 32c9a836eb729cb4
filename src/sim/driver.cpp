#include "sim/driver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fastcal::sim {
namespace {

enum Channel : std::uint8_t { kX, kY, kZ, kRoll, kPitch, kYaw };

// Beyond these distances in metres, turns lead back towards the start.
constexpr double kHallRadius = 25.0;
constexpr double kTownRadius = 600.0;

constexpr double kCircleRadius = 3.0;
constexpr double kCircleSpeed = 1.0;

}  // namespace

Driver::Sway::Sway(Random& random, double rms, double typical_hz) : amplitude_(rms * std::sqrt(2.0 / kSines)) {
  for (std::size_t i = 0; i < kSines; ++i) {
    // One frequency from each slice of three octaves, so that every seed has slow and quick sway.
    const double octaves = 3.0 * (static_cast<double>(i) + random.uniform()) / kSines - 1.5;
    rad_per_s_[i] = 2.0 * kPi * typical_hz * std::exp2(octaves);
    phase_[i] = random.uniform(0.0, 2.0 * kPi);
  }
}

double Driver::Sway::operator()(double time) const {
  double sum = 0.0;
  for (std::size_t i = 0; i < kSines; ++i) sum += std::sin(rad_per_s_[i] * time + phase_[i]);
  return amplitude_ * sum;
}

Driver::Driver(Motion motion, std::uint64_t seed, std::vector<Interval> corridors)
    : motion_(motion), random_(seed), corridors_(std::move(corridors)) {
  if (motion == Motion::car) {
    sway_[kRoll] = Sway(random_, 0.5 * kDegree, 0.15);
    sway_[kPitch] = Sway(random_, 0.7 * kDegree, 0.08);
  } else if (motion == Motion::handheld || motion == Motion::spin) {
    sway_ = {Sway(random_, 0.7, 0.07),  Sway(random_, 0.7, 0.07), Sway(random_, 0.25, 0.1),
             Sway(random_, 0.35, 0.12), Sway(random_, 0.3, 0.12), Sway(random_, 1.0, 0.06)};
  }
  leg_ = draw_straight();
  throttle_ = speed_ = leg_.speed;
}

Driver::Leg Driver::draw_straight() {
  const bool car = motion_ == Motion::car;
  const double length = car ? random_.uniform(40.0, 200.0) : random_.uniform(3.0, 15.0);
  const double speed = car ? random_.uniform(9.0, 14.0) : random_.uniform(0.8, 1.4);
  return {{time_, time_ + length / speed}, speed, 0.0};
}

Driver::Leg Driver::draw_turn() {
  double degrees = 90.0;
  double speed = 0.0;
  double rad_per_s = 0.0;
  const double kind = random_.uniform();
  if (motion_ != Motion::car) {
    if (kind < 0.3) degrees = kind < 0.1 ? 180.0 : random_.uniform(30.0, 60.0);
    speed = random_.uniform(0.5, 0.8);
    rad_per_s = random_.uniform(0.35, 0.55);
  } else if (kind < 0.5) {  // A junction.
    speed = random_.uniform(4.0, 6.0);
    rad_per_s = random_.uniform(0.2, 0.3);
  } else {  // A bend.
    degrees = random_.uniform(10.0, 50.0);
    speed = random_.uniform(9.0, 12.0);
    rad_per_s = random_.uniform(0.05, 0.1);
  }
  const double angle = (degrees + random_.uniform(-3.0, 3.0)) * kDegree;
  const double sign = turn_sign(motion_ == Motion::car ? kTownRadius : kHallRadius);
  return {{time_, time_ + angle / rad_per_s}, speed, sign * angle};
}

double Driver::turn_sign(double area_radius_m) {
  if (waypoint_.head<2>().norm() < area_radius_m) return random_.sign();
  const double start_to_the_left =
      waypoint_[kX] * std::sin(waypoint_[kYaw]) - waypoint_[kY] * std::cos(waypoint_[kYaw]);
  return std::copysign(1.0, start_to_the_left);
}

void Driver::start_next_leg() {
  yaw_before_leg_ += leg_.turn_rad;
  const bool may_turn = motion_ != Motion::straight && leg_.turn_rad == 0.0;
  leg_ = may_turn ? draw_turn() : draw_straight();
  const auto overlaps = [&](const Interval& corridor) {
    return corridor.begin < leg_.time.end && leg_.time.begin < corridor.end;
  };
  if (may_turn && std::any_of(corridors_.begin(), corridors_.end(), overlaps)) leg_ = draw_straight();
}

void Driver::drive() {
  if (time_ >= leg_.time.end) start_next_leg();

  // Two lags in a row keep the acceleration continuous.
  const double lag_s = motion_ == Motion::car ? 1.0 : 0.5;
  throttle_ += (leg_.speed - throttle_) * kWaypointPeriod / lag_s;
  speed_ += (throttle_ - speed_) * kWaypointPeriod / lag_s;

  // The yaw rate through a turn is a raised cosine.
  const double progress = (time_ - leg_.time.begin) / (leg_.time.end - leg_.time.begin);
  const double yaw = yaw_before_leg_ + leg_.turn_rad * (progress - std::sin(2.0 * kPi * progress) / (2.0 * kPi));
  const double heading = 0.5 * (yaw + waypoint_[kYaw]);
  const double distance = speed_ * kWaypointPeriod;
  waypoint_[kX] += distance * std::cos(heading);
  waypoint_[kY] += distance * std::sin(heading);
  waypoint_[kYaw] = yaw;
  if (motion_ == Motion::car) {
    waypoint_[kRoll] = sway_[kRoll](time_);
    waypoint_[kPitch] = sway_[kPitch](time_);
    waypoint_[kZ] -= distance * std::tan(waypoint_[kPitch]);
  }
}

Vector6 Driver::next_waypoint() {
  time_ = static_cast<double>(waypoints_++) * kWaypointPeriod;
  switch (motion_) {
    case Motion::warehouse:
    case Motion::car:
    case Motion::straight:
      drive();
      break;
    case Motion::handheld:
      for (int channel = kX; channel <= kYaw; ++channel) waypoint_[channel] = sway_[channel](time_);
      break;
    case Motion::spin:
      waypoint_[kYaw] = sway_[kYaw](time_);
      break;
    case Motion::circle:
      waypoint_[kYaw] = time_ * kCircleSpeed / kCircleRadius;
      waypoint_[kX] = kCircleRadius * std::sin(waypoint_[kYaw]);
      waypoint_[kY] = kCircleRadius * (1.0 - std::cos(waypoint_[kYaw]));
      break;
    case Motion::still:
      break;
  }
  return waypoint_;
}

}  // namespace fastcal::sim

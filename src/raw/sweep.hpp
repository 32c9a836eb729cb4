#pragma once

// A scan or a cloud as points that each have a time.

#include "raw/frames.hpp"

namespace fastcal::io {

inline constexpr double kLongestSweepS = 0.5;

/// Drivers give seconds, milliseconds, microseconds or nanoseconds, and only one of those makes `span` a sweep.
double seconds_in_unit(double span);

/// What a laser's messages do not say, and its scans show.
struct LaserModel {
  static constexpr std::size_t kDirections = 720;
  static constexpr float kSameRangeM = 0.06F;  ///< Three times a poor laser's noise.

  double sweep_sign = 1.0;       ///< −1 if the last beam was measured first, and 0 if all were measured at once.
  std::vector<float> chassis{};  ///< The range of the robot's own body in each direction, or NaN. May be empty.

  static std::size_t direction_of(double angle);
};

/// x, y, z, and the seconds since the middle of the sweep. Beams on the chassis are left out.
CloudPoints timed_points(const LaserScan& scan, const LaserModel& model);
/// The same, less what is near enough to be the robot.
CloudPoints timed_points(const Cloud& cloud);

/// From the first beam of the message to the last; zero if it does not say.
double sweep_seconds(const LaserScan& scan);

/// About `most` of them. Far points are sparser on their surfaces, and so are likelier to be kept.
CloudPoints sampled(const CloudPoints& points, std::size_t most);

/// How good a map they make: the number of directions, some 15° apart, that they cover, times the root of their number.
double breadth_of(const CloudPoints& points);

}  // namespace fastcal::io

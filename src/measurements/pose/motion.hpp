#pragma once

#include <array>
#include <cstring>

#include "geometry/rotation.hpp"
#include "measurements/pose/motion_columns.hpp"
#include "streams/keyframer.hpp"

namespace fastcal {

/// A relative pose in the frame halfway through it, where it changes frames exactly as a twist does.
struct Twist {
  Vector3 linear = Vector3::Zero();   ///< The displacement.
  Vector3 angular = Vector3::Zero();  ///< 2 sin(θ/2) along the axis.
};

/// What both sensors measured between two keyframes.
struct Motion {
  Twist reference;
  Twist sensor;
  Twist reference_rate;  ///< How the twist changes as the interval slides later, per second.
  Twist sensor_rate;
  double offset = 0.0;                     ///< The clock offset it was paired under.
  double stated_reference_variance = 0.0;  ///< Of its displacement.
  double stated_rotation_variance = 0.0;
  double weight = 0.0;                  ///< How many motions it stands for; zero where there is none.
  double stated_sensor_variance = 0.0;  ///< Of its displacement, in its own units.
};

static_assert(sizeof(Motion) == kColumns * sizeof(double), "a Motion is its columns, in order");

/// A motion stored column by column, its numbers `pitch` apart.
inline Motion load_motion(const double* first, std::size_t pitch) {
  std::array<double, kColumns> numbers;
#pragma GCC unroll 32
  for (std::size_t column = 0; column < kColumns; ++column) numbers[column] = first[column * pitch];
  Motion motion;
  std::memcpy(static_cast<void*>(&motion), numbers.data(), sizeof motion);
  return motion;
}

inline void store_motion(const Motion& motion, double* first, std::size_t pitch) {
  std::array<double, kColumns> numbers;
  std::memcpy(numbers.data(), static_cast<const void*>(&motion), sizeof motion);
#pragma GCC unroll 32
  for (std::size_t column = 0; column < kColumns; ++column) first[column * pitch] = numbers[column];
}

/// The motion between two keyframes of one piece. Near a half turn the halfway frame is ambiguous: the weight is zero.
Motion motion_between(const Keyframe& from, const Keyframe& to);

}  // namespace fastcal

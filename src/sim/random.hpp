#pragma once

#include <cmath>
#include <cstdint>

#include "geometry/rotation.hpp"

namespace fastcal::sim {

/// SplitMix64 with its own distributions, since those of the standard library differ between implementations.
class Random {
 public:
  /// Different streams of one seed are independent.
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(mix(mix(seed + kIncrement) + stream)) {}

  /// In [0, 1).
  double uniform() { return static_cast<double>(mix(state_ += kIncrement) >> 11U) * 0x1.0p-53; }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }
  double sign() { return uniform() < 0.5 ? -1.0 : 1.0; }

  /// Marsaglia's polar method, which makes two at a time.
  double normal() {
    has_spare_ = !has_spare_;
    if (!has_spare_) return spare_;
    for (;;) {
      const double u = uniform(-1.0, 1.0);
      const double v = uniform(-1.0, 1.0);
      const double square = u * u + v * v;
      if (square >= 1.0 || square == 0.0) continue;
      const double factor = std::sqrt(-2.0 * std::log(square) / square);
      spare_ = v * factor;
      return u * factor;
    }
  }

  /// Braces fix the order of the draws.
  Vector3 normal3() { return Vector3{normal(), normal(), normal()}; }

  /// Uniform over all rotations.
  Quaternion rotation() { return Quaternion{normal(), normal(), normal(), normal()}.normalized(); }

 private:
  static constexpr std::uint64_t kIncrement = 0x9e3779b97f4a7c15U;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_;
  double spare_ = 0.0;
  bool has_spare_ = false;
};

}  // namespace fastcal::sim

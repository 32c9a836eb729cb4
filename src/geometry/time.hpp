#pragma once

#include <algorithm>
#include <cmath>

#include "fastcal/pose.hpp"

namespace fastcal {

/// Numbers samples and rows from the first ever added.
using Index = std::int64_t;

/// Stamps stay within ±2⁶² ns (146 years), so that the sum or difference of any two fits in 64 bits.
inline constexpr Stamp kMaxStamp = (Stamp{1} << 62) - 1;

inline double to_seconds(Stamp stamp_ns) { return static_cast<double>(stamp_ns) / 1e9; }

/// Saturates at the range of stamps.
inline Stamp to_stamp(double seconds) {
  constexpr double kLimit = 4.6e18;
  return std::llround(std::fmax(-kLimit, std::fmin(seconds * 1e9, kLimit)));
}

/// Saturates at the range of stamps.
inline Stamp shift(Stamp stamp_ns, Stamp by_ns) { return std::clamp(stamp_ns + by_ns, -kMaxStamp, kMaxStamp); }

}  // namespace fastcal

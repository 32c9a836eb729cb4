#pragma once

#include <cmath>

#include "fastcal/pose.hpp"

namespace fastcal {

/// Stamps stay within ±2⁶² ns (146 years), so that the difference of any two fits in 64 bits.
inline constexpr Stamp kMaxStamp = (Stamp{1} << 62) - 1;

inline double to_seconds(Stamp stamp_ns) { return static_cast<double>(stamp_ns) / 1e9; }
inline Stamp to_stamp(double seconds) { return std::llround(seconds * 1e9); }

}  // namespace fastcal

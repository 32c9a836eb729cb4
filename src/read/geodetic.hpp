#pragma once

#include "fastcal/pose.hpp"

namespace fastcal::io {

/// The axes east, north and up at a place on WGS 84, in Earth-centred coordinates. Those are as Cartesian a world as
/// any, and need no origin that two runs would have to agree on. NaN for 0° N 0° E, which is how receivers say "no
/// fix". An altitude of NaN is how they say that they have none, and counts as zero.
Pose T_earth_local(double latitude_deg, double longitude_deg, double altitude_m);

}  // namespace fastcal::io

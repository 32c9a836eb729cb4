#pragma once

#include "measurements/kind.hpp"
#include "measurements/pose/motion_table.hpp"

namespace fastcal {

// A short recording can afford finer keyframes, which average out jitter, and motions that overlap more.
inline constexpr Index kRefinedOverlap = 8;
inline constexpr int kRefinedLevels = 7;  // Spans up to 64 keyframes.

/// The spacing of its keyframes, as a share of the online one, which gave `online_rows` of them.
double refined_spacing(Index online_rows);

/// The motions of two whole recordings, with any drift along `course` taken out. `online_rows` is how many keyframes
/// the online pass made. Null when there are too few to fit.
std::unique_ptr<Residuals> whole_table(const Logs& reference, const Logs& sensor, const Course& course,
                                       const Parameters& parameters, const Problem& problem, Index online_rows);

}  // namespace fastcal

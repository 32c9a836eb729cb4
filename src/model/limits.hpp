#pragma once

// The judgements that several parts make, so that they all make them alike.

#include "geometry/time.hpp"

namespace fastcal {

inline constexpr double kClearSigmas = 4.0;  ///< A smaller difference may be noise.
inline constexpr double kTie = 1.5;          ///< Misfits within this factor do not tell two hypotheses apart.
inline constexpr double kRelated = 0.5;      ///< With a lower correlation, two series show mostly their own noise.
inline constexpr double kNearMedians = 4.0;  ///< A pose that misses by more is not one of the majority.

// How well a mount is guessed, with a tape measure and by eye.
inline constexpr double kGuessSigmaM = 0.05;
inline constexpr double kGuessSigmaRad = 0.05;
inline constexpr double kUsualRigM = 5.0;     ///< Few sensors lie further from their reference.
inline constexpr double kLongestRigM = 20.0;  ///< No arm reaches further, and no vehicle's sensors lie further apart.

// Closed-form starts err by less, and iterations reach further: two values within these are one answer.
inline constexpr double kSameRotationRad = 0.1;
inline constexpr double kSameLogScale = 0.2;

inline constexpr double kCheckedScaleSigma = 0.05;  ///< A scale that is known less well has not been checked.
inline constexpr double kUnequalTurns = 0.02;       ///< A smaller share is worth under 1 cm on a lever of a metre.

/// A skid steer turns up to twice as far on its wheels as on the ground. Beyond that, something else is wrong.
inline constexpr double kMaxTurnScale = 2.2;

// For data with no noise at all.
inline constexpr double kLeastSigmaM = 1e-4;
inline constexpr double kLeastSigmaRad = 1e-5;

inline constexpr double kDetectorScatter = 0.02;  ///< Of a poor one, in radians or as a share of the motion.
inline constexpr double kMisprintOdds = 0.25;     ///< That a board is not of the size that it is said to be.
inline constexpr double kMisprintSigma = 0.02;    ///< A printer that fits the page, or a square measured with a ruler.

/// The share of an allowance's variance that is still needed by a flaw of this size, over the usual one: none at half.
inline double share_needed(double flaw) { return std::pow(std::clamp(2.0 * flaw - 1.0, 0.0, 1.0), 2); }

inline constexpr Stamp kChord = 500'000'000;  ///< A step this long outweighs the jitter of its ends.
inline constexpr Index kFewestRows = 8;       ///< That are worth fitting.
inline constexpr int kFewIterations = 4;      ///< Of reweighting or of Gauss–Newton, from a good start.
inline constexpr int kMaxIterations = 30;     ///< From any.
inline constexpr std::size_t kSampled = 512;  ///< Poses that are enough for a median.

}  // namespace fastcal

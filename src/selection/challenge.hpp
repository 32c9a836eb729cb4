#pragma once

#include "estimation/fit.hpp"

namespace fastcal {

/// The estimate that the newest motions are tried against.
struct Incumbent {
  const MotionTable& recent;
  Index origin;  ///< The first row since the start or the last change.
  const Problem& problem;
  const Parameters& parameters;
  const Noise& noise;
  const Assessment& assessment;
};

struct Challenge {
  enum class Outcome {
    dismissed,
    revealed,  ///< The motion now shows a direction that was held, and it lies far from where it was.
    changed,   ///< A sensor moved.
  };
  Outcome outcome = Outcome::dismissed;
  Index onset = 0;
  Parameters parameters{};  ///< What fits the rows from the onset.
};

/// The second stage of change detection: fits the rows from about `onset` afresh, and decides what the difference
/// means.
Challenge challenge(const Incumbent& incumbent, Index onset);

/// Did the sensor alone turn, suddenly and by a degree or more, in the rows from `first`?
bool has_leapt(const Incumbent& incumbent, Index first);

/// How much better than the incumbent `rival` explains the rows from `onset`, as a log-likelihood ratio.
double advantage(const Incumbent& incumbent, const Parameters& rival, Index onset);

}  // namespace fastcal

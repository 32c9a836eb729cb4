#pragma once

#include "estimation/evidence.hpp"

namespace fastcal {

/// Forgets `share` of the old evidence, but in each direction only as far as `fresh` information replaces it: a
/// corridor renews what it shows and leaves the rest alone. The solution does not move.
void age(Evidence& old, Scatter& scatter, const Matrix8& fresh, double share, const Vector8& prior_sigma);

/// The paper's rule: a segment expires once λ exp(−λ t) < 0.001, with t in seconds.
bool has_decayed(double age_s, double time_decay);

}  // namespace fastcal

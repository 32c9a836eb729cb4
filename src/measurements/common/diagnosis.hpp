#pragma once

#include "measurements/kind.hpp"
#include "streams/recording/playback.hpp"

namespace fastcal {

struct Diagnosis {
  std::vector<Interpretation> inputs;  ///< The reference first.
  Findings findings;
  double metre = 1.0;  ///< In the reference's units.
};

/// Finds each input's clock offset and convention by refitting. `kinds` compare each sensor with the reference.
Diagnosis diagnose(std::vector<Prefix>& prefixes, const std::vector<const Kind*>& kinds, const Options& options);

/// Inverting either of two inputs fits, and swaps the mount for the pose between the two worlds. This says whether a
/// guess speaks clearly enough for `rival` to give up `mount`, which is the usual reading.
bool guess_prefers(const Pose& guess, const Pose& rival, const Pose& mount);
/// Adds to the finding of an inverted input that `rival` could have been inverted instead, giving this mount.
void add_tie(const std::string& rival, const Pose& T_reference_sensor, Finding& finding);
/// Adds to it that the user had inverted `other`, which puts the answer in doubt.
void add_second_inversion(const Input& other, Finding& finding);

}  // namespace fastcal

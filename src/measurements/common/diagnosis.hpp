#pragma once

// The one search over how the inputs are meant. Each kind of measurement says how well a pair of readings fits.

#include "measurements/common/offset_match.hpp"
#include "model/input.hpp"

namespace fastcal {

struct ReadingSearch {
  std::vector<Input*> inputs;                  ///< The reference first.
  std::vector<std::vector<Reading>> readings;  ///< Those to try for each.
  /// Of the reference and the sensor that is this input.
  std::function<OffsetMatch(std::size_t input, const Reading& of_reference, const Reading& own)> fit{};
  /// By what factor each mistake must lower the residual. On correct public recordings no sound fit under another
  /// convention reached 2.
  double odds = 2.0;
  bool of_stations = false;
};

struct Diagnosis {
  std::vector<Reading> readings;     ///< The reference first.
  std::vector<OffsetMatch> matches;  ///< Of each against the reference.
  double log_score = 0.0;            ///< Lower is likelier.
  /// Inverting either of two inputs fits, and swaps the mount for the pose between the two worlds. This is the other.
  std::optional<Pose> twin_mount{};
  bool tied = false;  ///< Yet another reading fits about as well, and gives another answer.
};

Diagnosis diagnose(ReadingSearch search);

/// Says what was found, and how to pin it.
void tell_of_readings(const ReadingSearch& search, const Diagnosis& diagnosis, Findings& findings);

/// Whether a guess speaks clearly enough for `rival` to give up `mount`, which is the usual reading.
bool guess_prefers(const Pose& guess, const Pose& rival, const Pose& mount);

}  // namespace fastcal

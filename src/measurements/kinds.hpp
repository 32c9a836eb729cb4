#pragma once

// The one place that lists the kinds of measurement.

#include "measurements/common/diagnosis.hpp"
#include "measurements/kind.hpp"
#include "streams/recording/playback.hpp"

namespace fastcal {

/// Two odometries: over any interval, A X = X B.
Kind pose_pair_kind();
/// An IMU, a gyro or an attitude sensor, against the turns of a `body` and, for an IMU, its steps.
Kind inertial_kind(SensorKind compared_by, Side body);
/// Positions alone, against the poses of a `body`.
Kind position_kind(Side body);

struct NamedKind {
  const std::string& name;
  SensorKind kind;
};

/// Throws an Error that says what to add when no kind compares these two.
const Kind& kind_for(const NamedKind& reference, const NamedKind& sensor);

/// What the start of the recordings shows.
struct Recordings {
  Findings findings;
  std::vector<OffsetMatch> matches;   ///< Of each input against the reference.
  double metre = 1.0;                 ///< In the reference's units.
  std::vector<Playback> playbacks{};  ///< The reference first. None when the recordings are stations...
  std::vector<Outcome> stations{};    ///< ...which have been solved.
};

/// Reads the start of each input, and finds its kind, its clock offset and its conventions. With `patient`, it reads
/// further when that start leaves them open. Empty if `go_on`, which is asked now and then, returns false.
/// The inputs must outlive the playbacks.
std::optional<Recordings> open_recordings(std::vector<Input>& inputs, const Options& options, bool patient,
                                          const std::function<bool()>& go_on);

}  // namespace fastcal

#pragma once

#include <vector>

#include "fastcal/error.hpp"
#include "fastcal/options.hpp"
#include "fastcal/pose.hpp"
#include "fastcal/result.hpp"

namespace fastcal {

/// A sensor's whole recording, and what is known about the sensor.
struct SensorRecording {
  Trajectory trajectory;
  SensorOptions options{};
};

enum class Mode {
  refined,  ///< The online estimator, then a fit to all the data since the last change.
  online,   ///< Only the causal estimator, as on a robot.
};

/// The calibration that holds at the end of a recording. Clock offsets may be of any size.
/// The reference takes its name from its trajectory, or from the options when that is empty.
Result calibrate(const Trajectory& reference, const std::vector<SensorRecording>& sensors, const Options& options = {},
                 Mode mode = Mode::refined);

enum class Verdict {
  within,     ///< Within tolerance in every direction that was judged.
  outside,    ///< Out of tolerance by more than the estimate's own uncertainty explains.
  undecided,  ///< No trustworthy estimate, or one too uncertain to tell.
};

/// The enumerator's name, as written in results.
const char* to_string(Verdict verdict);

struct Check {
  Verdict verdict = Verdict::undecided;
  double translation_m = 0.0;       ///< Distance from the expected calibration, over the judged directions.
  double rotation_deg = 0.0;        ///< The same for rotation.
  std::vector<Vector6> not_judged;  ///< Directions that the motion could not show.
};

/// Is `T_reference_sensor` still right, going by `estimate`?
Check check(const Estimate& estimate, const Pose& T_reference_sensor, double max_m, double max_deg);

}  // namespace fastcal

#pragma once

// From a request about recordings to its result, for any front end. It prints nothing.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fastcal/result.hpp"
#include "job/held_poses.hpp"
#include "job/settings.hpp"
#include "job/state_keeper.hpp"
#include "write/report/subject.hpp"

namespace fastcal::job {

struct Request {
  /// The reference first, or one bag to choose them from. With none, the config's inputs are used; ones named as in the
  /// config replace those.
  std::vector<io::InputSpec> inputs;
  /// Samples that the caller holds, by the name of their input, whose location is then unused.
  std::map<std::string, HeldSamples> in_memory;
  Tuning tuning;
  StateFile state;
  std::size_t threads = 0;                 ///< At most; zero for as many as help. The result is the same for any.
  std::string history;                     ///< A file for one JSON line per online update; empty for none.
  std::string report;                      ///< A file for the HTML page; empty for none.
  std::string urdf;                        ///< The robot's description, which a bag's TF adds to; empty for none.
  std::string write_urdf;                  ///< A file for its corrected copy; empty for none.
  std::vector<std::string> ignored;        ///< Topics and frames to leave out.
  std::optional<double> reference_height;  ///< Above the floor, in metres.
  std::string python;                      ///< The one that has KISS-ICP; empty for the default.
  /// Makes it a check: a sensor that has no guess is refused before any work, and the report leads with the verdict.
  std::optional<report::Tolerance> tolerance;
  bool keeps_unusable = false;    ///< A bag's sensor with no estimate stays in the result, as it does for a check.
  bool only_significant = false;  ///< Exports and the URDF keep a joint that the data cannot tell from its description.
};

struct Hooks {
  /// Called often, with the stage and the share of it that is done. Returning false saves the state and stops.
  std::function<bool(const char* stage, double fraction)> on_progress;
};

struct Outcome {
  Result result;                             ///< Its diagnostics include those about the inputs.
  std::vector<std::optional<Pose>> guesses;  ///< One for each of the result's sensors.
  std::vector<Check> checks;                 ///< The same, for a check.
  std::vector<std::string> frames{};         ///< Of a check: those that are fixed to the reference, and not ignored.
};

/// Empty when `on_progress` stopped it. Throws Error for a bad request, unreadable input or a failed write.
std::optional<Outcome> run(const Request& request, const Hooks& hooks = {});

}  // namespace fastcal::job

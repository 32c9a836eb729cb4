#pragma once

// What may be done with a whole rig's result. Every front end asks here, and only words the answer.

#include <string>
#include <vector>

#include "fastcal/calibrate.hpp"

namespace fastcal::io {

struct Tolerance {
  double max_m;
  double max_deg;
};

/// Each sensor against its estimate in `earlier`, or else against its guess, which must be there.
/// One with a diagnostic that forbids it does not pass.
std::vector<Check> check_sensors(const Result& result, const std::vector<std::optional<Pose>>& guesses, double max_m,
                                 double max_deg, const std::vector<Estimate>& earlier = {});

/// The diagnostics that keep the rig from passing a check.
std::vector<const Diagnostic*> obstacles_to_passing(const Result& result);

/// One sensor out of tolerance decides for the rig; failing that, one that could not be judged or was not measured.
Verdict rig_verdict(const std::vector<Check>& checks, const Result& result);

/// The first of the result's estimates that must not be used; null when there is none.
const Estimate* first_unusable(const Result& result);

/// Whether the estimate is a sound pose that merely has no fixed joint to go into.
bool lacks_only_a_joint(const Result& result, const Estimate& estimate);

/// Throws Error for an estimate that is no mount. A form that gives `joints` also needs one to give.
void refuse_what_is_no_mount(const Result& result, bool joints);

/// Whether exports leave its joint as it was.
bool keeps_joint(const Estimate& estimate);
const char* why_joint_is_kept(const Estimate& estimate);

struct HeldValue {
  std::string sensor;
  std::string what;  ///< Such as "position along y".
};

/// Ends the warning about a HeldValue.
inline constexpr const char* kHeldValueWarning = "was not estimated; it is exported as guessed, or zero with no guess";

struct ExportReview {
  const Estimate* refused_for = nullptr;  ///< Points into the result. When set, nothing may be exported.
  std::vector<HeldValue> held;            ///< Otherwise, each of these needs a warning.
};

/// Pasted text loses its caveats, so a result that must not be used is never put in that form.
ExportReview review_export(const Result& result);

}  // namespace fastcal::io

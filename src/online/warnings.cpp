#include "online/warnings.hpp"

#include "model/text.hpp"

namespace fastcal {
namespace {

// A tape measure and an eye do better than this.
constexpr double kBadGuessM = 0.25;
constexpr double kBadGuessRad = 10.0 * kDegree;
constexpr double kBadGuessSigmas = 4.0;
constexpr double kAbsurdGuessM = 50.0;  // Longer than any rig.
constexpr double kUnequalTurns = 0.03;  // Worth 15 mm on a lever of a metre.
constexpr double kMetricScale = 0.2;    // In log scale: beyond it one of the two sensors is not in metres.

void warn_of_guess(const Estimate& estimate, const Pose& guess, double metre, std::vector<std::string>& warnings) {
  const Vector6 error = difference(estimate.T_reference_sensor(), guess);
  const auto wrong = [&](int block, double limit) {
    const double sigma = std::sqrt(estimate.covariance.block<3, 3>(block, block).trace());
    return error.segment<3>(block).norm() > std::max(limit, kBadGuessSigmas * sigma);
  };
  if (!wrong(kTranslation, kBadGuessM * metre) && !wrong(kRotation, kBadGuessRad)) return;
  warnings.push_back(estimate.name + ": the guess was overruled, being " + rounded(error.head<3>().norm()) + " m and " +
                     rounded(error.tail<3>().norm() / kDegree) + " deg from what the motion shows. It should be the " +
                     "sensor's pose in the reference's frame" +
                     (estimate.held.empty() ? "" : "; the held directions still come from it"));
  // On a flat floor a mirror image moves exactly as the sensor would if it were upside down.
  const Quaternion turn = exp_rotation(error.tail<3>());
  if (estimate.held.size() == 1 && estimate.held[0].head<3>().dot(turn * estimate.held[0].head<3>()) < -0.5) {
    warnings.push_back(
        estimate.name +
        ": it is upside down against the guess. On a flat floor that is also how left-handed poses "
        "(Unity, Unreal, CARLA) look: if either input has them, negate its y and its yaw with --columns");
  }
}

void warn_of_turns(const OdometryFaults& faults, const std::string& reference, const std::string& sensor,
                   std::vector<std::string>& warnings) {
  const double excess = std::abs(faults.turn_scale - 1.0);
  if (faults.wheels || excess < std::max(kUnequalTurns, kBadGuessSigmas * faults.turn_scale_sigma)) return;
  warnings.push_back(sensor + ": its turns differ from " + reference + "'s by " + rounded(100.0 * excess, 2) +
                     "%, as with a wrong gyro scale. Either may be at fault, and the covariance allows for that");
}

void warn_of_pins(const Assessment& assessment, const std::string& sensor, std::vector<std::string>& warnings) {
  const auto warn = [&](const char* what, double shown, double given, const char* flag) {
    warnings.push_back(sensor + ": the motion shows a " + what + " of roughly " + rounded(shown, 2) + ", not the " +
                       rounded(given) + " that was given, which bends the answer. Try " + flag + " auto");
  };
  const Parameters& given = assessment.reported;
  if (assessment.pinned_offset_error != 0.0)
    warn("time offset", given.offset + assessment.pinned_offset_error, given.offset, "--time-offset");
  if (assessment.pinned_scale_error != 0.0)
    warn("scale", given.scale * (1.0 + assessment.pinned_scale_error), given.scale, "--scale");
}

}  // namespace

void warn_of_estimate(const Rig& rig, std::size_t sensor, const Outcome& outcome, std::vector<std::string>& warnings) {
  const Driver& driver = rig.driver(sensor);
  std::vector<std::string> clauses;
  driver.measurements().warn(rig.name(0), outcome.estimate.status, clauses);
  for (const std::string& clause : clauses) warnings.push_back(rig.name(sensor) + ": " + clause);
  warn_of_outcome(rig.name(0), outcome, driver.sensor_options().guess, driver.problem().metre(), warnings);
}

void warn_of_outcome(const std::string& reference, const Outcome& outcome, const std::optional<Pose>& guess,
                     double metre, std::vector<std::string>& warnings) {
  const Estimate& estimate = outcome.estimate;
  const auto warn = [&](const std::string& text) { warnings.push_back(estimate.name + ": " + text); };
  if (estimate.status == Status::inconsistent) {
    warn("it does not move as one rigid body with " + reference + ". " + outcome.agreement.likely_causes());
    if (guess && guess->translation.norm() > kAbsurdGuessM * metre)
      warn("its guess lies " + rounded(std::round(guess->translation.norm()), 9) +
           " m away, which alone can cause that: is it in mm?");
    return;
  }
  if (estimate.status == Status::insufficient_motion) return;

  if (estimate.agreement > 0.0 && estimate.agreement < Agreement::kSoundShare) {
    warn("it agrees with " + reference + " on only " + rounded(100.0 * estimate.agreement, 2) +
         "% of the clear motions: one odometry is poor, or the mount is loose");
  }
  if (estimate.odometry) warn_of_turns(*estimate.odometry, reference, estimate.name, warnings);
  if (outcome.assessment.scale_unchecked) {
    warn("this motion cannot check its scale against " + reference + ", so that was taken as 1. " +
         (estimate.kind == SensorKind::pose ? "If either is a monocular camera" : "If the poses are not in metres") +
         ", the translation is wrong");
  }
  warn_of_pins(outcome.assessment, estimate.name, warnings);
  if (guess && estimate.changes.empty()) warn_of_guess(estimate, *guess, metre, warnings);
  if (metre != 1.0) {
    warn(reference + " moves too fast for its unit to be the metre" +
         (metre == 1000.0 ? "; it may be in millimetres" : "") +
         ". The translation and its uncertainty are in its own units: state the unit with --unit to get metres");
  } else if (estimate.kind != SensorKind::pose && estimate.scale_sigma &&
             std::abs(std::log(estimate.scale)) > kMetricScale) {
    warn("one of its units is " + rounded(estimate.scale, 4) + " of " + reference +
         "'s. The translation is in the units of the " +
         (estimate.kind == SensorKind::imu
              ? "accelerometer, which are metres"
              : "one that gives positions alone; if those are not metres, state them with --unit"));
  } else if (estimate.scale_sigma && std::abs(std::log(estimate.scale)) > kMetricScale) {
    warn("one of its units is " + rounded(estimate.scale, 4) + " of " + reference + "'s. The translation is in " +
         reference + "'s units, so the reference should be the metric one");
  }
}

void warn_of_stream(const Rig& rig, std::size_t sensor, std::vector<std::string>& warnings) {
  const std::string losses = rig.stream(sensor).losses();
  if (!losses.empty()) warnings.push_back(rig.name(sensor) + ": left out " + losses);
}

}  // namespace fastcal

#include "warnings.hpp"

#include <sstream>

namespace fastcal {
namespace {

// A tape measure and an eye do better than this.
constexpr double kBadGuessM = 0.25;
constexpr double kBadGuessRad = 10.0 * kDegree;
constexpr double kBadGuessSigmas = 4.0;
constexpr double kPoorAgreement = 0.8;  // Sound pairs agree on nine motions in ten or more.
constexpr double kUnequalTurns = 0.03;  // Worth 15 mm on a lever of a metre.
constexpr double kMetricScale = 0.2;    // In log scale: beyond it one of the two sensors is not in metres.

std::string counted(Index count, const char* one, const char* many) {
  return std::to_string(count) + " " + (count == 1 ? one : many);
}

void warn_of_stream(const std::string& name, const PoseGate::Counts& counts, std::vector<std::string>& warnings) {
  std::string dropped;
  const auto list = [&](Index count, const char* one, const char* many) {
    if (count > 0) dropped += (dropped.empty() ? "" : ", ") + counted(count, one, many);
  };
  list(counts.outliers, "pose far off its track", "poses far off its track");
  list(counts.jumps, "jump (a reset or loop closure)", "jumps (resets or loop closures)");
  list(counts.gaps, "gap", "gaps");
  list(counts.late, "repeated or late stamp", "repeated or late stamps");
  list(counts.new_logs, "step back in time", "steps back in time");
  if (!dropped.empty()) warnings.push_back(name + ": left out " + dropped);
}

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
}

void warn_of_estimate(const Rig& rig, std::size_t sensor, const Estimate& estimate,
                      std::vector<std::string>& warnings) {
  const Tracker& tracker = rig.tracker(sensor);
  const std::string& reference = rig.name(0);
  const auto warn = [&](const std::string& text) { warnings.push_back(estimate.name + ": " + text); };
  if (tracker.keyframer().frozen() > rig.options().window_size) {
    warn("its pose stood frozen at " + counted(tracker.keyframer().frozen(), "keyframe", "keyframes") + " while " +
         reference + " moved; those were left out");
  }
  if (estimate.status == Status::inconsistent) {
    return warn("it does not move as one rigid body with " + reference +
                ". Likely causes: the streams are from different robots or runs, a joint lies between the sensors, "
                "the poses are inverted or their quaternions are in another order, or the clock offset is wrong");
  }
  if (estimate.status == Status::insufficient_motion) {
    if (tracker.keyframer().paired() > 0) return warn("it did not move enough together with " + reference);
    if (rig.counts(sensor).poses == 0) return warn("no poses arrived");
    return warn("its stamps never overlapped those of " + reference +
                " within the allowed delay. If the clocks differ by more than a second, give the time offset");
  }

  if (estimate.agreement > 0.0 && estimate.agreement < kPoorAgreement) {
    warn("it agrees with " + reference + " on only " + rounded(100.0 * estimate.agreement, 2) +
         "% of the clear motions: one odometry is poor, or the mount is loose");
  }
  if (const double excess = std::abs(tracker.agreement().turn_excess());
      excess > kUnequalTurns && tracker.established()) {
    warn("its turns differ from " + reference + "'s by " + rounded(100.0 * excess, 2) +
         "%, as with a wrong wheel track or gyro scale. The translation is less certain for it");
  }
  if (tracker.established() && tracker.assessment().scale_unchecked && !estimate.scale_sigma) {
    warn("this motion cannot check its scale, which was taken as 1. If it is monocular, the translation is wrong");
  }
  const std::optional<Pose>& guess = tracker.sensor_options().guess;
  if (guess && estimate.changes.empty()) warn_of_guess(estimate, *guess, tracker.problem().metre, warnings);
  if (tracker.problem().metre != 1.0) {
    warn(reference + " appears to be in millimetres, and so are the translation and its uncertainty");
  } else if (estimate.scale_sigma && std::abs(std::log(estimate.scale)) > kMetricScale) {
    warn("one of its units is " + rounded(estimate.scale, 4) + " of " + reference + "'s. The translation is in " +
         reference + "'s units, so the reference should be the metric one");
  }
}

}  // namespace

std::string rounded(double value, int digits) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << value;
  return text.str();
}

void add_warnings(const Rig& rig, Result& result) {
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) {
    warn_of_stream(rig.name(sensor), rig.counts(sensor), result.warnings);
    if (sensor > 0) warn_of_estimate(rig, sensor, result.sensors[sensor - 1], result.warnings);
  }
}

}  // namespace fastcal

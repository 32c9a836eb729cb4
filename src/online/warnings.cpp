#include "online/warnings.hpp"

#include "model/text.hpp"

namespace fastcal {
namespace {

void warn_of_guess(const Estimate& estimate, const Pose& guess, double metre, const FindingsAbout& warn) {
  const Vector6 error = difference(estimate.T_reference_sensor(), guess);
  Matrix6 covariance = estimate.covariance;
  covariance.diagonal().head<3>().array() += std::pow(kGuessSigmaM * metre, 2);
  covariance.diagonal().tail<3>().array() += kGuessSigmaRad * kGuessSigmaRad;
  if (clear_halves(error, covariance).isZero(0.0)) return;
  warn(Code::guess_overruled, "the guess was overruled, being " + rounded(error.head<3>().norm()) + " m and " +
                                  rounded(error.tail<3>().norm() / kDegree) +
                                  " deg from what the motion shows. It should be the " +
                                  "sensor's pose in the reference's frame" +
                                  (estimate.held.empty() ? "" : "; the held directions still come from it"));
  if (estimate.kind == SensorKind::imu && !estimate.held.empty() &&
      error.tail<3>().norm() > kPi - kClearSigmas * kGuessSigmaRad)
    return warn(
        Code::convention_ambiguous,
        "it is half a turn from the guess. On a flat floor that is also how an accelerometer with the wrong sign "
        "looks, as a phone's has: at rest, the axis that points up must read +9.8");
  // On a flat floor a mirror image moves exactly as the sensor would if it were upside down.
  const Quaternion turn = exp_rotation(error.tail<3>());
  if (estimate.held.size() == 1 && estimate.held[0].head<3>().dot(turn * estimate.held[0].head<3>()) < -0.5) {
    warn(Code::upside_down,
         "it is upside down against the guess. On a flat floor that is also how left-handed poses "
         "(Unity, Unreal, CARLA) look: if either input has them, negate its y and its yaw",
         {{" with ", Setting::columns}});
  }
}

void warn_of_turns(const OdometryFaults& faults, const std::string& reference, const FindingsAbout& warn) {
  const double excess = std::abs(faults.turn_scale - 1.0);
  if (faults.wheels || excess < std::max(kUnequalTurns, kClearSigmas * faults.turn_scale_sigma)) return;
  warn(Code::unequal_turns,
       "its turns differ from " + reference + "'s by " + percent(excess) +
           ", as with a wrong gyro scale. Either may be at fault, and the covariance allows for that");
}

void warn_of_pins(const Assessment& assessment, const FindingsAbout& warn) {
  const auto tell = [&](const std::string& what, double shown, double given, Setting setting) {
    warn(Code::pinned_value_wrong,
         "the motion shows a " + what + " of roughly " + rounded(shown, 2) + ", not the " + rounded(given) +
             " that was given, which bends the answer",
         {{". Try ", setting, "", "auto"}});
  };
  const Parameters& given = assessment.reported;
  if (assessment.pinned_offset_error != 0.0)
    tell("time offset", given.offset + assessment.pinned_offset_error, given.offset, Setting::time_offset);
  if (assessment.pinned_scale_error != 0.0)
    tell("scale", given.scale * (1.0 + assessment.pinned_scale_error), given.scale, Setting::scale);
}

void warn_of_flaws(const std::string& reference, const Outcome& outcome, const FindingsAbout& warn) {
  const Estimate& estimate = outcome.estimate;
  const auto tell = [&](Code flaw, const std::string& clause) {
    if (has_flaw(flaw, outcome.assessment, outcome.agreement)) warn(flaw, clause);
  };
  tell(Code::poor_agreement, "it agrees with " + reference + " on only " + percent(estimate.agreement) +
                                 " of the clear motions: one odometry is poor, or the mount is loose");
  tell(Code::systematic_errors,
       estimate.stations.empty()
           ? "its errors against " + reference + " are systematic, which has more than doubled the uncertainties"
           : "over a quarter of its stations do not fit");
  tell(Code::scale_unchecked,
       "this motion cannot check its scale against " + reference + ", so that was taken as 1. " +
           (estimate.kind == SensorKind::pose ? "If either is a monocular camera" : "If the poses are not in metres") +
           ", the translation is wrong");
  warn_of_pins(outcome.assessment, warn);
}

void warn_of_units(const std::string& reference, const Estimate& estimate, double metre, const FindingsAbout& warn) {
  if (metre != 1.0) {
    return warn(Code::unit_suspect,
                reference + " moves too fast for its unit to be the metre" +
                    (metre == 1000.0 ? "; it may be in millimetres" : "") +
                    ". The translation and its uncertainty are in its own units",
                {{": to get metres, state the unit with ", Setting::unit}});
  }
  if (!estimate.scale_sigma || std::abs(std::log(estimate.scale)) <= kSameLogScale) return;
  const std::string ratio =
      "one of its units is " + rounded(estimate.scale, 4) + " of " + reference + "'s. The translation is in ";
  if (estimate.kind == SensorKind::pose) {
    warn(Code::unit_suspect, ratio + reference + "'s units, so the reference should be the metric one");
  } else if (estimate.kind == SensorKind::imu) {
    warn(Code::unit_suspect, ratio + "the units of the accelerometer, which are metres");
  } else {
    warn(Code::unit_suspect, ratio + "the units of the one that gives positions alone",
         {{". If those are on the globe, see that latitude and longitude are not swapped; if they are not metres, "
           "state them with ",
           Setting::unit}});
  }
}

/// What the counts say of why the two are not rigid, the likeliest cause first.
std::string likely_causes(const std::string& reference, const Outcome& outcome, RuledOut ruled_out) {
  constexpr double kInStep = 0.95;  // The cosine between the sizes of the turns. Unrelated motions reach 0.9.
  const Agreement& agreement = outcome.agreement;
  const double turns = agreement.clear[Agreement::turn];
  const Vector3& products = agreement.turn_products;
  const double ratio = std::sqrt(products[1] / products[0]);
  const std::string clock = ruled_out.clock ? "" : "the clock offset is wrong, ";
  const auto misread = [&](const char* how) { return ruled_out.conventions ? std::string() : how; };
  const bool stations = !outcome.estimate.stations.empty();
  if (outcome.estimate.kind == SensorKind::position)
    return "Their paths differ in shape. Likely causes: " + clock +
           "the positions are not lengths (degrees or radians on the globe, or latitude and longitude swapped), they "
           "are from different runs, or one has lost track";
  if (turns < Agreement::kBenefitOfDoubt)
    return "They hardly turn, and do not travel alike. Likely causes: " + clock +
           "they are from different runs, or one has lost track";
  // The search for a reading tries no other order of the axes, so that is never ruled out.
  if (agreement.turns_match()) {
    return "They turn together, but do not travel together. Likely causes: " +
           (outcome.estimate.kind == SensorKind::imu
                ? misread("a sign or a range of the IMU is wrong, ") +
                      "the accelerometer's axes are not the gyro's, the poses' positions are poor, or the "
                      "accelerometer shakes or is saturated"
                : misread("one is left-handed or inverted, ") +
                      "one's positions are not in the axes of its rotations, they are poor or are not lengths, or a "
                      "joint slides between them");
  }
  if (agreement.equal_angles >= Agreement::kSoundShare * turns)
    return "They turn by the same angles, but about different axes. Likely causes: " +
           misread("a quaternion's w is in the wrong place, ") +
           "one's axes are swapped or flipped, the mount was turned, or it is loose";
  if (std::abs(std::log10(ratio)) > 1.0 && !stations)
    return (ratio < 1.0 ? reference + " turns, and it hardly does" : "It turns, and " + reference + " hardly does") +
           ". Likely causes: " + misread("one's angles are in the wrong unit, ") +
           "one does not measure its turns, or a joint lies between them";
  if (products[2] > kInStep * std::sqrt(products[0] * products[1]) && std::abs(std::log(ratio)) > kSameLogScale)
    return "They turn at the same times, but it turns " + rounded(ratio, 2) +
           " times as far. The likely cause is a wrong wheel track, gyro range or unit of angles";
  const std::string columns = misread("one's columns are misread (degrees, another order), ");
  if (stations)
    return "They do not turn by the same angles, in any order of the rows. Likely causes: " + columns +
           "they are from different sessions, or the camera or the board came loose";
  return "They do not turn at the same times. Likely causes: " + clock + columns +
         "they are from different robots or runs, or a joint lies between them";
}

}  // namespace

void warn_of_estimate(const Rig& rig, std::size_t sensor, const Outcome& outcome, RuledOut ruled_out,
                      Findings& findings) {
  const Driver& driver = rig.driver(sensor);
  const FindingsAbout tell{rig.name(sensor), findings};
  driver.measurements().pairing().warn(rig.name(0), outcome.estimate.status, rig.options().window_size, tell);
  driver.measurements().warn(outcome, tell);
  warn_of_outcome(rig.name(0), outcome, driver.sensor_options().guess, driver.problem().metre(), ruled_out, findings);
}

void warn_of_outcome(const std::string& reference, const Outcome& outcome, const std::optional<Pose>& guess,
                     double metre, RuledOut ruled_out, Findings& findings) {
  const Estimate& estimate = outcome.estimate;
  const FindingsAbout warn{estimate.name, findings};
  const auto names_the_cause = [&](const Finding& one) {
    return one.code == Code::not_rigid && (one.sensor == estimate.name || one.sensor == reference);
  };
  if (std::any_of(findings.begin(), findings.end(), names_the_cause)) return;
  if (estimate.status == Status::inconsistent) {
    warn(Code::not_rigid,
         "it does not move as one rigid body with " + reference + ". " + likely_causes(reference, outcome, ruled_out));
    if (guess && guess->translation.norm() > kLongestRigM * metre)
      warn(Code::unit_suspect, "its guess lies " + rounded(std::round(guess->translation.norm()), 9) +
                                   " m away, which alone can cause that: is it in mm?");
    return;
  }
  if (estimate.status == Status::insufficient_motion) return warn_of_units(reference, estimate, metre, warn);

  warn_of_flaws(reference, outcome, warn);
  if (estimate.odometry) warn_of_turns(*estimate.odometry, reference, warn);
  if (guess && estimate.changes.empty()) warn_of_guess(estimate, *guess, metre, warn);
  warn_of_units(reference, estimate, metre, warn);
}

void warn_of_stream(const Rig& rig, std::size_t sensor, Findings& findings) {
  const std::string losses = rig.stream(sensor).losses();
  if (!losses.empty()) FindingsAbout{rig.name(sensor), findings}(Code::samples_left_out, "left out " + losses);
}

Result result_of(const Rig& rig, Spelling spell) {
  Result result{rig.name(0), {}, {}};
  Findings findings;
  warn_of_stream(rig, 0, findings);
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) {
    const Driver& driver = rig.driver(sensor);
    result.sensors.push_back(driver.estimate());
    warn_of_stream(rig, sensor, findings);
    warn_of_estimate(rig, sensor, driver.outcome(), {}, findings);
  }
  add_diagnostics(findings, result, spell);
  return result;
}

}  // namespace fastcal

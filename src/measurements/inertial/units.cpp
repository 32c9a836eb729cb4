#include "measurements/inertial/units.hpp"

#include <utility>

#include "geometry/alignment.hpp"
#include "geometry/quantile.hpp"
#include "measurements/inertial/model.hpp"
#include "model/text.hpp"

namespace fastcal {
namespace {

constexpr double kOddRange = 1.25;    // In common mistakes.
constexpr double kWidestRange = 6.0;  // A range of four times the true one, on wheels that turn too little.

/// Means over a fifth of a second, which leave out vibration.
std::vector<double> sizes_of(const Prefix& imu, Vector3 ImuSample::*part) {
  std::vector<double> sizes;
  Vector3 sum = Vector3::Zero();
  double count = 0.0;
  Stamp first_ns = 0;
  for (const Observation& observation : imu.observations()) {
    if (count == 0.0) first_ns = observation.stamp_ns;
    sum += observation.imu().*part;
    count += 1.0;
    if (std::abs(observation.stamp_ns - first_ns) >= 2 * kSpeedReach)
      sizes.push_back(std::exchange(sum, Vector3::Zero()).norm() / std::exchange(count, 0.0));
  }
  return sizes;
}

std::vector<double> turning_speeds(const Track& track) {
  std::vector<double> speeds;
  Index hint = track.begin();
  for (Index i = track.begin(); i < track.end(); ++i) {
    if (const double speed = track.speed(Speed::turning, track[i].stamp_ns, hint); speed >= 0.0)
      speeds.push_back(speed);
  }
  return speeds;
}

/// The fastest of its rates over those of the poses.
double rough_turn_ratio(const Prefix& imu, Prefix& body) {
  constexpr double kFastTurns = 0.97;
  constexpr double kLeastSpeed = 0.1;  // rad/s. A bias and noise stay far below `kWidestRange` times this.
  return quantile(sizes_of(imu, &ImuSample::angular_velocity), kFastTurns) /
         std::max(quantile(turning_speeds(body.track()), kFastTurns), kLeastSpeed);
}

double rate_hz_of(const Prefix& imu) {
  const std::vector<Observation>& all = imu.observations();
  std::vector<double> intervals;
  for (std::size_t i = 1; i < all.size(); ++i) intervals.push_back(to_seconds(all[i].stamp_ns - all[i - 1].stamp_ns));
  return 1.0 / quantile(intervals, 0.5);
}

/// Gravity gives a force of nearly one size, whatever the motion. This is what makes that size right, or zero if the
/// forces hold no gravity.
double accelerometer_factor(const Prefix& imu) {
  constexpr double kSteady = 0.15;
  const std::vector<double> forces = sizes_of(imu, &ImuSample::specific_force);
  if (imu.input().kind != SensorKind::imu || forces.empty()) return 1.0;
  const double factor = kStandardGravity / quantile(forces, 0.5);
  if (std::abs(1.0 / factor - 1.0) < kWrongRange) return 1.0;
  double nearest = 1.0;
  for (const double usual : {rate_hz_of(imu), kStandardGravity, 0.5 * kStandardGravity, 4.0, 2.0, 0.5, 0.25, 0.125}) {
    if (std::abs(std::log(usual / factor)) < std::abs(std::log(nearest / factor))) nearest = usual;
  }
  const auto lies_within = [&](double share, double tolerance) {
    return std::abs(factor * quantile(forces, share) / kStandardGravity - 1.0) < tolerance;
  };
  const bool is_usual = std::abs(nearest / factor - 1.0) < kSteady;
  // Increments of velocity are as small as a bias, which is steady too, but only while the robot stands.
  const bool steady = lies_within(0.25, kSteady) && lies_within(0.75, kSteady) &&
                      ((is_usual && nearest <= kStandardGravity) || lies_within(0.97, 0.5));
  return factor > 1.0 && !steady ? 0.0 : is_usual ? nearest : factor;
}

/// Those that would make it turn about as the poses do. The usual ranges differ by powers of two. Any other is rarer,
/// and has to be measured.
void offer_ranges(double ratio, bool is_measured, std::vector<Reading>& readings) {
  for (const double range : {1.0, 0.5, 2.0, 0.25, 4.0}) {
    const double left = std::abs(std::log(ratio / range));
    is_measured = is_measured && left > kClearSigmas * kUnequalTurns;
    if (range != 1.0 && left < std::log(kMaxTurnScale))
      readings.emplace_back(Reading{Convention::imu_axes, 1.0}).imu_factors.tail<3>() /= range;
  }
  if (is_measured) readings.emplace_back(Reading{Convention::imu_axes, kOddRange}).imu_factors.tail<3>() /= ratio;
}

}  // namespace

Findings settle_imu_units(std::vector<Prefix>& prefixes, ReadingSearch& search) {
  Findings findings;
  for (std::size_t i = 0; i < prefixes.size(); ++i) {
    Prefix& imu = prefixes[i];
    if (!is_inertial(imu.input().kind)) continue;
    const FindingsAbout warn{imu.input().name, findings};
    Prefix& body = prefixes[i == 0 ? 1 : 0];
    const double factor = accelerometer_factor(imu);
    const double per_second = factor > 2.0 * kStandardGravity && factor == rate_hz_of(imu) ? factor : 1.0;
    const double ratio = per_second * rough_turn_ratio(imu, body);
    const bool in_degrees = std::abs(std::log(ratio * kDegree)) < std::log(kWidestRange);
    // Raw counts have no usual size, so theirs is measured.
    imu.input().gain_from_poses = !in_degrees && ratio > kWidestRange;
    const double of_rates = in_degrees ? kDegree : imu.input().gain_from_poses ? 1.0 / ratio : 1.0;
    imu.input().imu_factors << Vector3::Constant(factor > 0.0 ? factor : 1.0), Vector3::Constant(per_second * of_rates);
    imu.edit();  // Its tracks were made under the factors so far.
    if (of_rates != 1.0)
      warn(Code::unit_inferred, "its rates were taken to be in " +
                                    (in_degrees ? "degrees a second" : "counts of " + rounded(of_rates) + " rad/s") +
                                    ", being far larger than the turns of the poses");
    if (per_second != 1.0) {
      warn(Code::unit_inferred, "its samples were taken to be increments of angle and of velocity, over " +
                                    rounded(1.0 / per_second) + " s");
    } else if (factor == kStandardGravity) {
      warn(Code::unit_inferred, "its accelerometer was taken to be in g, since it reads about 1");
    } else if (factor != 1.0 && factor != 0.0) {
      warn(Code::unit_inferred, "its accelerometer reads about " + rounded(kStandardGravity / factor) +
                                    " for gravity, as on a wrong range, so it was multiplied by " + rounded(factor));
    }
    if (imu.input().reading_pinned) continue;
    const std::vector<OffsetCandidate> peaks = candidate_offsets(body.track(), imu.track());
    offer_ranges(peaks.empty() ? ratio * of_rates : peaks[0].turn_ratio, !peaks.empty(), search.readings[i]);
  }
  return findings;
}

void settle_fitted_units(std::vector<Prefix>& prefixes, const Diagnosis& diagnosis, Findings& findings) {
  for (std::size_t i = 0; i < prefixes.size(); ++i) {
    Input& imu = prefixes[i].input();
    imu.gain_from_poses |= diagnosis.readings[i].mistakes == kOddRange;
    if (imu.kind != SensorKind::imu || accelerometer_factor(prefixes[i]) != 0.0) continue;
    const double unit = i == 0 ? 1.0 / diagnosis.matches[1].coarse.scale : diagnosis.matches[i].coarse.scale;
    const bool in_g = !imu.reading_pinned && std::abs(std::log(unit / kStandardGravity)) < kSameLogScale;
    if (in_g) imu.imu_factors.head<3>() *= kStandardGravity;
    FindingsAbout{imu.name, findings}(
        Code::gravity_removed,
        std::string("its accelerometer has had gravity removed, and was taken to be in ") +
            (in_g ? "g, since the poses are then in metres" : "m/s²") +
            ". Errors of the filter that removed gravity go into the position: raw readings are better");
  }
}

void InertialModel::warn(const Table& table, const Outcome& outcome, BodyView view, const FindingsAbout& tell) {
  const Parameters fitted = view.convert(outcome.solved);
  std::vector<double> body;
  std::vector<double> rates;
  std::vector<double> forces;
  std::vector<double> ups;  // Of the force, where the body is upright on a floor.
  for (Index i = table.begin(); i < table.end(); ++i) {
    const Row& row = table[i].row;
    body.push_back(row.body_rate.norm());
    rates.push_back(row.rate.norm());
    forces.push_back(row.force.norm() / kStandardGravity);
    const bool upright = table[i].link.is_planar() && row.R_world_body.vec().head<2>().isZero(kTieBreak);
    ups.push_back(upright ? (fitted.T_reference_sensor.rotation * row.force).z() / kStandardGravity : 0.0);
  }
  const double gravity = quantile(forces, 0.5);
  if (outcome.estimate.status == Status::inconsistent) {
    if (quantile(rates, 0.9) > kWidestRange * quantile(body, 0.9))
      tell(Code::unit_suspect,
           "the gyro turns far faster than the poses do: its rates must be in rad/s, not degrees a second");
    if (gravity > kNoGravity && std::abs(gravity - 1.0) > kWrongRange)
      tell(Code::unit_suspect, "the accelerometer reads about " + rounded(gravity * kStandardGravity, 2) +
                                   " for gravity: it must be in m/s², not g, and its driver must know its range");
    return;
  }
  if (outcome.assessment.held.count > 4) return;
  if (quantile(ups, 0.5) < -0.5)
    tell(Code::convention_ambiguous,
         "at rest the accelerometer's force points down. Unless the poses' z is down, the accelerometer's sign is "
         "wrong, which turns the answer by half a turn, or that of the gyro's vertical axis is");
  for (const auto& [half, first] : {std::pair("gyro", kGyroBias + 3), {"accelerometer", kAccelerometerBias + 3}}) {
    const Vector3 scales = outcome.solved.block<3>(first);
    const Vector3 sigmas = outcome.assessment.covariance.diagonal().segment<3>(first).cwiseAbs().cwiseSqrt();
    if ((scales.array().abs() < (kClearSigmas * sigmas).array().max(kUnequalTurns)).all()) continue;
    tell(Code::imu_uncalibrated, std::string("the ") + half + "'s x, y and z read too much by " + percent(scales.x()) +
                                     ", " + percent(scales.y()) + " and " + percent(scales.z()) +
                                     ", which was allowed for");
  }
}

}  // namespace fastcal

#include "measurements/inertial/units.hpp"

#include <utility>

#include "geometry/quantile.hpp"
#include "measurements/inertial/model.hpp"

namespace fastcal {
namespace {

// Between rad/s and degrees a second lies a factor of 57, and between g and m/s² one of 10. Each limit is halfway.
constexpr double kDegreesRatio = 7.6;
constexpr double kGravityRatio = 3.1;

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

bool is_in_degrees(const Prefix& imu, Prefix& body) {
  constexpr double kFastTurns = 0.97;
  constexpr double kLeastSpeed = 0.1;  // rad/s. A bias and noise stay far below seven times this.
  const double speed = std::max(quantile(turning_speeds(body.track()), kFastTurns), kLeastSpeed);
  return quantile(sizes_of(imu, &ImuSample::angular_velocity), kFastTurns) > kDegreesRatio * speed;
}

}  // namespace

void settle_imu_units(std::vector<Prefix>& prefixes, Findings& findings) {
  for (std::size_t i = 0; i < prefixes.size(); ++i) {
    Prefix& imu = prefixes[i];
    if (!is_inertial(imu.input().kind)) continue;
    const FindingsAbout warn{imu.input().name, findings};
    const auto says_no_gravity = [&](const Finding& one) {
      return one.code == Code::gravity_removed && one.sensor == warn.sensor;
    };
    if (imu.input().gyro_factor == 1.0 && is_in_degrees(imu, prefixes[i == 0 ? 1 : 0])) {
      imu.scale_imu_by(1.0, kDegree);
      warn(Code::unit_inferred,
           "its rates were taken to be in degrees a second, being far larger than the turns of the poses");
    }
    const std::vector<double> forces = sizes_of(imu, &ImuSample::specific_force);
    if (imu.input().kind != SensorKind::imu || forces.empty() || quantile(forces, 0.5) > kGravityRatio) continue;
    // Gravity gives a force of nearly one size, whatever the motion.
    if (quantile(forces, 0.25) > 0.85 && quantile(forces, 0.75) < 1.15) {
      imu.scale_imu_by(kStandardGravity, 1.0);
      warn(Code::unit_inferred, "its accelerometer was taken to be in g, since it reads about 1");
    } else if (std::none_of(findings.begin(), findings.end(), says_no_gravity)) {
      warn(Code::gravity_removed,
           "its accelerometer has had gravity removed, and was taken to be in m/s². That is allowed for, but errors "
           "of the filter that removed it go into the position: raw readings are better");
    }
  }
}

void InertialModel::warn(const Table& table, const FindingsAbout& tell) {
  std::vector<double> body;
  std::vector<double> rates;
  std::vector<double> forces;
  for (Index row = table.begin(); row < table.end(); ++row) {
    body.push_back(table[row].row.body_rate.norm());
    rates.push_back(table[row].row.rate.norm());
    forces.push_back(table[row].row.force.norm());
  }
  if (quantile(rates, 0.9) > kDegreesRatio * quantile(body, 0.9))
    tell(Code::unit_suspect,
         "the gyro turns far faster than the poses do: its rates must be in rad/s, not degrees a second");
  if (std::abs(quantile(forces, 0.5) - 1.0) < 0.15)
    tell(Code::unit_suspect, "the accelerometer reads about 1: it must be in m/s², not g");
}

}  // namespace fastcal

#include "sim/odometer.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/time.hpp"

namespace fastcal::sim {
namespace {

constexpr double kWorldOriginSigma = 10.0;  // Metres between the sensors' world frames.
constexpr std::uint64_t kFaultStreams = 1U << 20U;

const Interval* find_interval(const std::vector<Interval>& intervals, double time) {
  for (const Interval& interval : intervals) {
    if (interval.begin <= time && time < interval.end) return &interval;
  }
  return nullptr;
}

Vector6 normal6(Random& random) {
  const Vector3 first = random.normal3();
  return (Vector6() << first, random.normal3()).finished();
}

Pose random_pose(Random& random, double sigma_m, double sigma_rad) {
  return {sigma_m * random.normal3(), exp_rotation(sigma_rad * random.normal3())};
}

/// A true displacement as the sensor would report it: in its own units, and flat if it knows only the plane.
Pose as_reported(const Sensor& sensor, Pose T, double time) {
  T.translation /= sensor.metres_per_unit(time);
  if (sensor.planar) {
    T.translation.z() = 0.0;
    T.rotation = Quaternion(T.rotation.w(), 0.0, 0.0, T.rotation.z()).normalized();
  }
  return T;
}

}  // namespace

Odometer::Odometer(const Scenario& scenario, std::size_t sensor)
    : sensor_(sensor),
      rate_hz_(scenario.sensors[sensor].rate_hz),
      noise_(scenario.seed, 2 * sensor + 1),
      outliers_(scenario.seed, 2 * sensor + 2),
      faults_(scenario.seed, kFaultStreams + sensor),
      wander_(normal6(faults_)),
      phase_(sensor == 0 ? 0.0 : noise_.uniform()),
      T_odometry_sensor_(
          as_reported(scenario.sensors[sensor], {kWorldOriginSigma * noise_.normal3(), noise_.rotation()}, 0.0)) {}

Pose Odometer::with_faults(const Sensor& sensor, Pose step, double seconds) {
  if (sensor.turn_scale != 1.0 || sensor.veer != 0.0 || sensor.yaw_drift != 0.0) {
    const Quaternion R_sensor_body = sensor.T_body_sensor.rotation.conjugate();
    const Vector3 up = R_sensor_body * Vector3::UnitZ();
    const double excess = (sensor.turn_scale - 1.0) * up.dot(log_rotation(step.rotation)) +
                          sensor.veer * step.translation.dot(R_sensor_body * Vector3::UnitX()) +
                          sensor.yaw_drift * seconds;
    const Pose half(Vector3::Zero(), exp_rotation(0.5 * excess * up));
    step = half * step * half;
  }
  if (sensor.wander_m > 0.0 || sensor.wander_rad > 0.0) {
    const double kept = std::exp(-seconds / sensor.wander_s);
    wander_ = kept * wander_ + std::sqrt(1.0 - kept * kept) * normal6(faults_);
    const Pose error(sensor.wander_m * wander_.head<3>(), exp_rotation(sensor.wander_rad * wander_.tail<3>()));
    step = error.inverse() * step * error;
  }
  if (sensor.slip_share > 0.0 && faults_.uniform() < sensor.slip_share)
    step.translation += sensor.slip_m * faults_.normal3();
  return step;
}

void Odometer::integrate(const Sensor& sensor, const Pose& T_previous_current, double time) {
  Pose step = with_faults(sensor, T_previous_current, time - previous_time_);
  if (const double root_distance = std::sqrt(step.translation.norm()); root_distance > 0.0) {
    step = step * random_pose(noise_, sensor.noise.drift_m * root_distance, sensor.noise.drift_rad * root_distance);
  }
  const auto is_due = [&](double event_time) { return previous_time_ < event_time && event_time <= time; };
  for (const Step& jump : sensor.jumps) {
    if (is_due(jump.time)) step = step * moved(Pose(), jump.size);
  }
  T_odometry_sensor_ = T_odometry_sensor_ * as_reported(sensor, step, time);
  T_odometry_sensor_.rotation.normalize();
  if (std::any_of(sensor.resets.begin(), sensor.resets.end(), is_due)) T_odometry_sensor_ = Pose();
}

std::optional<StampedPose> Odometer::measure(const Scenario& scenario, Route& route) {
  const Sensor& sensor = scenario.sensors[sensor_];
  const double now = time();
  ++tick_;
  if (const Interval* off = find_interval(scenario.powered_off, now)) {
    tick_ = std::max(tick_, static_cast<std::uint64_t>(std::min(off->end, scenario.duration_s) * rate_hz_));
    T_world_previous_.reset();
    T_odometry_sensor_ = Pose();
    return std::nullopt;
  }

  const Pose T_world_sensor = route.T_world_body(now) * scenario.T_body_sensor(sensor_, now);
  if (T_world_previous_) {
    // Subtracting first keeps the step exactly zero at rest, where the root of a rounding error would be drift.
    const Quaternion R_previous_world = T_world_previous_->rotation.conjugate();
    integrate(sensor,
              {R_previous_world * (T_world_sensor.translation - T_world_previous_->translation),
               R_previous_world * T_world_sensor.rotation},
              now);
  }
  T_world_previous_ = T_world_sensor;
  previous_time_ = now;

  Pose error = random_pose(noise_, sensor.noise.jitter_m, sensor.noise.jitter_rad);
  if (outliers_.uniform() < sensor.outlier_share || find_interval(sensor.outlier_bursts, now) != nullptr) {
    error = random_pose(outliers_, sensor.outlier_m, sensor.outlier_rad);
  }
  if (find_interval(sensor.silent, now) != nullptr) return std::nullopt;
  return StampedPose{scenario.start_ns + to_stamp(now - sensor.clock_lag_s(now)),
                     T_odometry_sensor_ * as_reported(sensor, error, now)};
}

}  // namespace fastcal::sim

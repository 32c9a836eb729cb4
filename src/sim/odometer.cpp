#include "sim/odometer.hpp"

#include <algorithm>
#include <array>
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

Pose Odometer::with_faults(const Sensor& sensor, Pose step, double time) {
  const double seconds = time - previous_time_;
  double turn_scale = sensor.turn_scale;
  for (const Jump& floor : sensor.floors) turn_scale *= floor.time <= time ? floor.by : 1.0;
  if (turn_scale != 1.0 || sensor.veer != 0.0 || sensor.yaw_drift != 0.0) {
    const Quaternion R_sensor_body = sensor.T_body_sensor.rotation.conjugate();
    const Vector3 up = R_sensor_body * Vector3::UnitZ();
    const double excess = (turn_scale - 1.0) * up.dot(log_rotation(step.rotation)) +
                          sensor.veer * step.translation.dot(R_sensor_body * Vector3::UnitX()) +
                          sensor.yaw_drift * seconds;
    const Pose half(Vector3::Zero(), exp_rotation(0.5 * excess * up));
    step = half * step * half;
  }
  const double kept = std::exp(-seconds / sensor.wander_s);
  if (sensor.scale_wander > 0.0) {
    scale_wander_ = kept * scale_wander_ + std::sqrt(1.0 - kept * kept) * faults_.normal();
    step.translation *= std::exp(sensor.scale_wander * scale_wander_);
  }
  if (sensor.jitter_wander > 0.0)
    jitter_wander_ = kept * jitter_wander_ + std::sqrt(1.0 - kept * kept) * faults_.normal();
  if (sensor.wander_m > 0.0 || sensor.wander_rad > 0.0) {
    wander_ = kept * wander_ + std::sqrt(1.0 - kept * kept) * normal6(faults_);
    const Pose error(sensor.wander_m * wander_.head<3>(), exp_rotation(sensor.wander_rad * wander_.tail<3>()));
    step = error.inverse() * step * error;
  }
  if (sensor.slip_share > 0.0 && faults_.uniform() < sensor.slip_share)
    step.translation += sensor.slip_m * faults_.normal3();
  return step;
}

void Odometer::integrate(const Sensor& sensor, const Pose& T_previous_current, double time) {
  Pose step = with_faults(sensor, T_previous_current, time);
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

Pose Odometer::sense_pose(const Sensor& sensor, const Pose& T_world_sensor, double now) {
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

  const double factor = std::exp(sensor.jitter_wander * jitter_wander_);
  Pose error = random_pose(noise_, factor * sensor.noise.jitter_m, factor * sensor.noise.jitter_rad);
  if (outliers_.uniform() < sensor.outlier_share || find_interval(sensor.outlier_bursts, now) != nullptr) {
    error = random_pose(outliers_, sensor.outlier_m, sensor.outlier_rad);
  }
  return T_odometry_sensor_ * as_reported(sensor, error, now);
}

// By central differences over one period, which is the mean that a real unit's filter gives. So it feels a knock too.
ImuSample Odometer::sense_inertially(const Scenario& scenario, Route& route, double now) {
  const ImuNoise& noise = scenario.sensors[sensor_].imu;
  const double period = 1.0 / rate_hz_;
  const auto pose_at = [&](double periods) {
    return route.T_world_body(now + periods * period) * scenario.T_body_sensor(sensor_, now + periods * period);
  };
  const std::array poses{pose_at(-1.0), pose_at(-0.5), pose_at(0.0), pose_at(0.5), pose_at(1.0)};
  const Vector3 acceleration =
      (poses[0].translation - 2.0 * poses[2].translation + poses[4].translation) / (period * period);
  const auto drawn = [&](double accelerometer, double gyro) {
    Vector6 values = normal6(noise_);
    values.head<3>() *= accelerometer;
    values.tail<3>() *= gyro;
    return values;
  };
  if (!biases_) biases_ = drawn(noise.accelerometer_bias, noise.gyro_bias);
  *biases_ += std::sqrt(period) * drawn(noise.accelerometer_walk, noise.gyro_walk);
  const Vector6 error = *biases_ + std::sqrt(rate_hz_) * drawn(noise.accelerometer, noise.gyro);
  Vector6 values;
  values << poses[2].rotation.conjugate() * (acceleration + kStandardGravity * Vector3::UnitZ()),
      log_rotation(poses[1].rotation.conjugate() * poses[3].rotation) / period;
  if (noise.scale_error > 0.0 || noise.skew > 0.0) {
    Random axes(scenario.seed, 2 * kFaultStreams + sensor_);  // The same for every sample.
    const Vector6 exact = values;
    for (int i = 0; i < 6; ++i) {
      Vector3 sigmas = Vector3::Constant(noise.skew);
      sigmas[i % 3] = noise.scale_error;
      values[i] += sigmas.cwiseProduct(axes.normal3()).dot(exact.segment<3>(i / 3 * 3));
    }
  }
  values += error;
  return {0, values.tail<3>(), values.head<3>()};
}

std::optional<Observation> Odometer::measure(const Scenario& scenario, Route& route) {
  const Sensor& sensor = scenario.sensors[sensor_];
  const double now = time();
  ++tick_;
  if (const Interval* off = find_interval(scenario.powered_off, now)) {
    tick_ = std::max(tick_, static_cast<std::uint64_t>(std::min(off->end, scenario.duration_s) * rate_hz_));
    T_world_previous_.reset();
    T_odometry_sensor_ = Pose();
    biases_.reset();
    return std::nullopt;
  }

  Observation observation;
  if (is_inertial(sensor.kind)) {
    if (now * rate_hz_ < 1.0) return std::nullopt;  // The route has no past.
    observation = Observation::of(sense_inertially(scenario, route, now));
  } else {
    const Pose pose = sense_pose(sensor, route.T_world_body(now) * scenario.T_body_sensor(sensor_, now), now);
    observation.values =
        to_coordinates(sensor.kind == SensorKind::position ? Pose(pose.translation, Quaternion::Identity()) : pose);
    if (sensor.resolution > 0.0) {
      observation.values = (observation.values / sensor.resolution).array().round() * sensor.resolution;
      observation.values.tail<4>().normalize();
    }
  }
  if (!has_position(sensor.kind)) observation.values.head<3>().setZero();
  if (find_interval(sensor.silent, now) != nullptr) return std::nullopt;
  const double delay = sensor.latency_s > 0.0 ? -sensor.latency_s * std::log1p(-faults_.uniform()) : 0.0;
  observation.stamp_ns = scenario.start_ns + to_stamp(now + delay - sensor.clock_lag_s(now));
  return observation;
}

}  // namespace fastcal::sim

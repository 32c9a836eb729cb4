#pragma once

// What to simulate. Times are seconds from the start of the run, and sensors are indexed with the reference at 0.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fastcal/pose.hpp"
#include "geometry/rotation.hpp"

namespace fastcal::sim {

inline constexpr double kHour = 3600.0;

/// The body's axes are x forward, y left and z up.
enum class Motion {
  warehouse,  ///< Exactly planar, about 1 m/s, along aisles of 3 to 15 m.
  car,        ///< About 10 m/s through junctions and bends, with slight pitch and roll.
  handheld,   ///< All six degrees of freedom.
  straight,   ///< One line, at varying speed.
  still,
  circle,  ///< At a steady speed.
  spin,    ///< Turning on the spot, both ways.
};

struct Interval {
  double begin = 0.0;
  double end = 0.0;
};

/// Standard deviations per axis of the sensor's frame.
struct Noise {
  double drift_m = 0.005;            ///< Random walk, per root metre that the sensor travels.
  double drift_rad = 0.1 * kDegree;  ///< Likewise.
  double jitter_m = 0.001;           ///< White, on each pose.
  double jitter_rad = 0.03 * kDegree;

  static Noise none() { return {0.0, 0.0, 0.0, 0.0}; }
};

/// Densities of white noise and of the biases' random walks, and how large the biases start: a consumer MEMS unit.
struct ImuNoise {
  double gyro = 2e-4;                ///< rad/s/√Hz
  double accelerometer = 2e-3;       ///< m/s²/√Hz
  double gyro_walk = 4e-6;           ///< rad/s/√s
  double accelerometer_walk = 1e-4;  ///< m/s²/√s
  double gyro_bias = 0.01;
  double accelerometer_bias = 0.1;
  /// Standard deviations of the share of itself, and of each other axis, that an axis reads in excess.
  double scale_error = 0.0;
  double skew = 0.0;
};

/// A sudden step, as a six-vector.
struct Step {
  double time = 0.0;
  Vector6 size = Vector6::Zero();
  double duration_s = 0.0;  ///< A knock may slip in over this time.
};

/// A sudden change of one number.
struct Jump {
  double time = 0.0;
  double by = 0.0;
};

struct Sensor {
  std::string name;
  Pose T_body_sensor{};
  double rate_hz = 15.0;
  double time_offset = 0.0;  ///< True time = this sensor's clock + time_offset + clock_drift × true time.
  double clock_drift = 0.0;
  double scale = 1.0;  ///< Metres per sensor unit = scale × exp(scale_drift_per_hour × hours).
  double scale_drift_per_hour = 0.0;
  bool planar = false;  ///< Like wheel odometry: z, roll and pitch are exactly zero. Mount it with z up.
  Noise noise{};
  SensorKind kind = SensorKind::pose;  ///< Positions and orientations are parts of an odometry with this noise.
  ImuNoise imu{};

  // About the body's vertical it reports  turn_scale · turn + veer · distance + yaw_drift · time.
  double turn_scale = 1.0;
  double veer = 0.0;
  double yaw_drift = 0.0;
  /// Its odometry errs as if the mount wandered: by this much on each axis, correlated over `wander_s`.
  double wander_m = 0.0;
  double wander_rad = 0.0;
  double wander_s = 60.0;
  double scale_wander = 0.0;        ///< Its travel errs by this share, correlated likewise.
  double jitter_wander = 0.0;       ///< So does the logarithm of its jitter, as with the scene.
  std::vector<Jump> clock_steps{};  ///< Its clock steps forward by so many seconds.
  std::vector<Jump> rescales{};     ///< Its metres per unit grow by a factor.
  std::vector<Jump> floors{};       ///< Its `turn_scale` grows by a factor.
  double slip_share = 0.0;          ///< Of the steps, each of which jumps for good by `slip_m` on each axis.
  double slip_m = 0.07;
  double resolution = 0.0;  ///< Each coordinate of its poses is rounded to a multiple of this, as in a text log.
  double latency_s = 0.0;   ///< Its stamps are those of arrival: late by an exponential delay of this mean.

  std::vector<Step> knocks{};                ///< Moves of the mount, in the body's axes.
  Vector6 creep_per_hour = Vector6::Zero();  ///< Likewise.

  std::vector<Interval> silent{};  ///< The odometry runs on, but its poses do not arrive.
  std::vector<double> resets{};    ///< The odometry restarts at identity, unannounced.
  std::vector<Step> jumps{};       ///< Loop closures: the odometry moves for good, in the sensor's axes.

  double outlier_share = 0.0;              ///< Of the poses. The other poses are as they would be with no outliers.
  std::vector<Interval> outlier_bursts{};  ///< Every pose is an outlier.
  double outlier_m = 0.3;                  ///< An outlier's standard deviation per axis.
  double outlier_rad = 10.0 * kDegree;

  [[nodiscard]] double clock_lag_s(double time) const;
  [[nodiscard]] double metres_per_unit(double time) const;
};

struct Scenario {
  Motion motion = Motion::warehouse;
  double duration_s = 600.0;
  std::uint64_t seed = 1;                     ///< Of the noise, the world frames and the sampling phases.
  std::optional<std::uint64_t> route_seed{};  ///< Of the route; `seed` when empty.
  Stamp start_ns = 0;                         ///< What a clock with no offset shows at the start.
  std::vector<Sensor> sensors{};

  std::vector<Interval> parked{};       ///< The body stands still and poses keep coming.
  std::vector<Interval> powered_off{};  ///< It stands still, no poses come, and the odometry restarts at identity.
  std::vector<Interval> corridors{};    ///< A vehicle does not turn.

  // The truth at a given time.
  [[nodiscard]] Pose T_body_sensor(std::size_t sensor, double time = 0.0) const;
  [[nodiscard]] Pose T_reference_sensor(std::size_t sensor, double time = 0.0) const;
  [[nodiscard]] double time_offset(std::size_t sensor, double time = 0.0) const;
  [[nodiscard]] double scale(std::size_t sensor, double time = 0.0) const;
  /// The body's z axis in the reference's axes: the translation that planar motion cannot show.
  [[nodiscard]] Vector3 up_in_reference(double time = 0.0) const;
};

/// Throws Error unless the duration is positive and at most a year.
void check_duration(double duration_s);

struct Preset {
  const char* name;
  const char* description;
};

std::vector<Preset> presets();

/// The named scenario, with its events laid out over `duration_s`. Throws Error for an unknown name.
Scenario preset(std::string_view name, std::uint64_t seed = 1, std::optional<double> duration_s = std::nullopt);

}  // namespace fastcal::sim

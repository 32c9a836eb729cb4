#pragma once

// Simulated runs and their errors, for the tests and the accuracy benchmark.

#include <algorithm>
#include <vector>

#include "fastcal/calibrate.hpp"
#include "fastcal/calibrator.hpp"
#include "geometry/time.hpp"
#include "sim/simulator.hpp"

namespace fastcal::test {

constexpr SensorId kSensor{1};

inline Vector6 six(double x, double y, double z, double rx_deg, double ry_deg, double rz_deg) {
  Vector6 vector;
  vector << x, y, z, rx_deg * kDegree, ry_deg * kDegree, rz_deg * kDegree;
  return vector;
}

/// The truth, 5 cm and 2° off on each axis.
inline SensorOptions tape_measure(const sim::Scenario& scenario, std::size_t sensor = 1) {
  return {moved(scenario.T_reference_sensor(sensor), six(0.05, -0.05, 0.05, 2.0, -2.0, 2.0))};
}

/// In the directions that were estimated.
struct Miss {
  Vector6 vector;
  double metres;
  double degrees;

  Miss(const Estimate& estimate, const Pose& truth) : vector(difference(estimate.T_reference_sensor(), truth)) {
    for (const Vector6& held : estimate.held) vector -= held * held.dot(vector);
    metres = vector.head<3>().norm();
    degrees = vector.tail<3>().norm() / kDegree;
  }
  Miss(const Estimate& estimate, const sim::Scenario& scenario, std::size_t sensor = 1)
      : Miss(estimate, scenario.T_reference_sensor(sensor, scenario.duration_s)) {}
};

/// The squared normalised error per estimated direction: one on average, if the covariance is honest.
inline double normalised_error(const Estimate& estimate, const sim::Scenario& scenario) {
  Matrix6 covariance = estimate.covariance;
  for (const Vector6& held : estimate.held) covariance += held * held.transpose();
  const Vector6 error = Miss(estimate, scenario).vector;
  return error.dot(covariance.llt().solve(error)) / static_cast<double>(6 - estimate.held.size());
}

/// How far an estimate's height is from the tape measure's.
inline double height_moved(const Estimate& estimate, const sim::Scenario& scenario) {
  return std::abs(scenario.up_in_reference().dot(estimate.translation - tape_measure(scenario).guess->translation));
}

/// How much of a unit six-vector lies in the held directions, from 0 to 1.
inline double held_share(const Estimate& estimate, const Vector3& translation, const Vector3& rotation) {
  double squared = 0.0;
  for (const Vector6& held : estimate.held)
    squared += std::pow(held.head<3>().dot(translation) + held.tail<3>().dot(rotation), 2);
  return squared;
}

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return 0.5 * (values[values.size() / 2] + values[(values.size() - 1) / 2]);
}

inline Result calibrated(const std::vector<Trajectory>& recording, Mode mode = Mode::refined,
                         const SensorOptions& options = {}) {
  return calibrate(recording[0], {{recording[1], options}}, {}, mode);
}

inline Estimate estimated(const sim::Scenario& scenario, Mode mode = Mode::refined, const SensorOptions& options = {}) {
  return calibrated(sim::simulate(scenario), mode, options).sensors[0];
}

inline void feed(Calibrator& calibrator, const sim::Sample& sample, SensorKind kind) {
  const SensorId sensor{sample.sensor};
  const Stamp stamp_ns = sample.pose.stamp_ns;
  const Pose& pose = sample.pose.T_world_sensor;
  if (kind == SensorKind::pose) calibrator.add_pose(sensor, stamp_ns, pose);
  if (kind == SensorKind::position) calibrator.add_position(sensor, stamp_ns, pose.translation);
  if (kind == SensorKind::orientation) calibrator.add_orientation(sensor, stamp_ns, pose.rotation);
  if (kind == SensorKind::gyro) calibrator.add_imu(sensor, stamp_ns, sample.imu.angular_velocity);
  if (kind == SensorKind::imu)
    calibrator.add_imu(sensor, stamp_ns, sample.imu.angular_velocity, sample.imu.specific_force);
}

/// A calibrator fed by a simulator, as on a robot.
class Robot {
 public:
  explicit Robot(const sim::Scenario& scenario, bool guessed = true, Options options = {})
      : calibrator((options.reference = scenario.sensors[0].name, options)), simulator_(scenario) {
    for (const sim::Sensor& sensor : scenario.sensors) kinds_.push_back(sensor.kind);
    for (std::size_t i = 1; i < scenario.sensors.size(); ++i) {
      calibrator.add_sensor(scenario.sensors[i].name, guessed ? tape_measure(scenario, i) : SensorOptions{});
    }
  }

  const Estimate& drive(double until_s = HUGE_VAL) {
    for (sim::Sample sample; sample.time < until_s && simulator_.next(sample);) {
      feed(calibrator, sample, kinds_[sample.sensor]);
    }
    return calibrator.estimate(kSensor);
  }

  Calibrator calibrator;

 private:
  sim::Simulator simulator_;
  std::vector<SensorKind> kinds_;
};

}  // namespace fastcal::test

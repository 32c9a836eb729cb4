#include "sim/scenario.hpp"

#include "fastcal/error.hpp"

namespace fastcal::sim {

void check_duration(double duration_s) {
  constexpr double kYear = 366.0 * 24.0 * kHour;
  if (!(duration_s > 0.0 && duration_s <= kYear)) throw Error("the duration must be positive and at most a year");
}

double Sensor::clock_lag_s(double time) const {
  double lag = time_offset + clock_drift * time;
  for (const Jump& step : clock_steps) lag -= step.time <= time ? step.by : 0.0;
  return lag;
}

double Sensor::metres_per_unit(double time) const {
  double metres = scale * std::exp(scale_drift_per_hour * time / kHour);
  for (const Jump& rescale : rescales) metres *= rescale.time <= time ? rescale.by : 1.0;
  return metres;
}

Pose Scenario::T_body_sensor(std::size_t sensor, double time) const {
  const Sensor& mount = sensors.at(sensor);
  Pose T = mount.T_body_sensor;
  for (const Step& knock : mount.knocks) {
    const bool slipping = time < knock.time + knock.duration_s;
    if (knock.time <= time) T = moved(T, (slipping ? (time - knock.time) / knock.duration_s : 1.0) * knock.size);
  }
  return mount.creep_per_hour.isZero(0.0) ? T : moved(T, mount.creep_per_hour * (time / kHour));
}

Pose Scenario::T_reference_sensor(std::size_t sensor, double time) const {
  Pose T = T_body_sensor(0, time).inverse() * T_body_sensor(sensor, time);
  T.translation /= sensors[0].metres_per_unit(time);
  return T;
}

double Scenario::time_offset(std::size_t sensor, double time) const {
  return sensors.at(sensor).clock_lag_s(time) - sensors[0].clock_lag_s(time);
}

double Scenario::scale(std::size_t sensor, double time) const {
  return sensors.at(sensor).metres_per_unit(time) / sensors[0].metres_per_unit(time);
}

Vector3 Scenario::up_in_reference(double time) const {
  return T_body_sensor(0, time).rotation.conjugate() * Vector3::UnitZ();
}

}  // namespace fastcal::sim

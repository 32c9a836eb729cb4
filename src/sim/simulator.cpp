#include "sim/simulator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fastcal/error.hpp"

namespace fastcal::sim {
namespace {

bool is_positive(double value) { return std::isfinite(value) && value > 0.0; }

}  // namespace

Simulator::Simulator(Scenario scenario) : scenario_(std::move(scenario)), route_(scenario_) {
  check_duration(scenario_.duration_s);
  if (scenario_.sensors.empty()) throw Error("a scenario needs at least one sensor");
  for (const Sensor& sensor : scenario_.sensors) {
    if (!is_positive(sensor.rate_hz) || !is_positive(sensor.scale)) {
      throw Error("the rate and scale of sensor '" + sensor.name + "' must be positive");
    }
    odometers_.emplace_back(scenario_, odometers_.size());
  }
}

bool Simulator::next(Sample& sample) {
  for (;;) {
    const auto earliest = std::min_element(odometers_.begin(), odometers_.end(),
                                           [](const Odometer& a, const Odometer& b) { return a.time() < b.time(); });
    const double time = earliest->time();
    if (time >= scenario_.duration_s) return false;
    if (const std::optional<Observation> seen = earliest->measure(scenario_, route_)) {
      sample = {static_cast<std::size_t>(earliest - odometers_.begin()), time, {seen->stamp_ns, {}}};
      if (is_inertial(scenario_.sensors[sample.sensor].kind)) {
        sample.imu = seen->imu();
      } else {
        sample.pose = seen->stamped_pose();
      }
      return true;
    }
  }
}

std::vector<Trajectory> simulate(const Scenario& scenario) {
  Simulator simulator(scenario);
  std::vector<Trajectory> trajectories;
  trajectories.reserve(scenario.sensors.size());
  for (const Sensor& sensor : scenario.sensors) trajectories.push_back({sensor.name, {}});
  for (Sample sample; simulator.next(sample);) {
    Trajectory& trajectory = trajectories[sample.sensor];
    if (is_inertial(scenario.sensors[sample.sensor].kind)) {
      trajectory.imu.push_back(sample.imu);
    } else {
      trajectory.poses.push_back(sample.pose);
    }
  }
  return trajectories;
}

}  // namespace fastcal::sim

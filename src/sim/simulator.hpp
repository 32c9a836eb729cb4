#pragma once

// Seeded odometry with a known truth. Link to fastcal::sim.
//
//   sim::Scenario scenario = sim::preset("warehouse", seed);
//   scenario.sensors[1].time_offset = 0.2;
//   sim::Simulator simulator(scenario);
//   for (sim::Sample sample; simulator.next(sample);) use(sample.sensor, sample.pose);
//   const Pose truth = scenario.T_reference_sensor(1, scenario.duration_s);

#include <cstddef>
#include <vector>

#include "sim/odometer.hpp"
#include "sim/route.hpp"
#include "sim/scenario.hpp"

namespace fastcal::sim {

struct Sample {
  std::size_t sensor = 0;
  double time = 0.0;  ///< The true time, which no clock error touches.
  StampedPose pose;   ///< With the part that the sensor lacks at the identity.
  ImuSample imu{};    ///< In place of that, for an IMU or a gyro.
};

/// The samples of all sensors in the order of true time, in constant memory.
class Simulator {
 public:
  /// Throws Error for a scenario that cannot be run.
  explicit Simulator(Scenario scenario);

  /// False at the end.
  bool next(Sample& sample);

 private:
  Scenario scenario_;
  Route route_;
  std::vector<Odometer> odometers_;
};

/// Each sensor's whole recording, the reference first.
std::vector<Trajectory> simulate(const Scenario& scenario);

}  // namespace fastcal::sim

#pragma once

// The faults of real odometry, as simulated scenarios, for the tests and the accuracy benchmark.

#include "sim/scenario.hpp"

namespace fastcal::test {

struct Fault {
  const char* name;
  sim::Scenario (*scenario)(std::uint64_t seed);
};

inline sim::Scenario wheels_with(std::uint64_t seed, double turn_scale, double veer, double yaw_drift = 0.0) {
  sim::Scenario scenario = sim::preset("wheels", seed);
  sim::Sensor& wheels = scenario.sensors[0];
  wheels.turn_scale = turn_scale, wheels.veer = veer, wheels.yaw_drift = yaw_drift;
  return scenario;
}

/// Each axis's scale and lean are drawn with these sigmas.
inline sim::Scenario with_consumer_axes(sim::Scenario scenario) {
  scenario.sensors[1].imu.scale_error = 0.03;
  scenario.sensors[1].imu.skew = 0.5 * kDegree;
  return scenario;
}

/// The second sensor of another preset, against wheels that turn 10% too far and veer by 0.02 rad/m.
inline sim::Scenario on_faulty_wheels(std::string_view preset, std::uint64_t seed) {
  sim::Scenario scenario = sim::preset("wheels", seed);
  scenario.sensors[1] = sim::preset(preset, seed).sensors[1];
  return scenario;
}

inline sim::Scenario another_floor(std::uint64_t seed) {
  sim::Scenario scenario = wheels_with(seed, 1.1, 0.0);
  scenario.sensors[0].floors.push_back({300.0, 1.2});
  return scenario;
}

template <typename Edit>
sim::Scenario warehouse_with(std::uint64_t seed, const Edit& edit_sensor, double duration_s = 600.0) {
  sim::Scenario scenario = sim::preset("warehouse", seed, duration_s);
  edit_sensor(scenario.sensors[1]);
  return scenario;
}

inline void wander_in_scale(sim::Sensor& sensor) { sensor.scale_wander = 0.15, sensor.wander_s = 20.0; }

inline void under_read(sim::Sensor& sensor) {
  for (int period = 0; period < 7; ++period) {
    sensor.rescales.push_back({40.0 + 80.0 * period, 1.0 / 0.3});
    sensor.rescales.push_back({60.0 + 80.0 * period, 0.3});
  }
}

inline sim::Scenario fast_creep(std::uint64_t seed) {
  sim::Scenario scenario = sim::preset("creep", seed, 540.0);
  scenario.sensors[1].creep_per_hour.tail<3>() *= 12.0;
  return scenario;
}

inline sim::Scenario clock_step(std::uint64_t seed, double by, double duration_s = 600.0) {
  return warehouse_with(
      seed,
      [&](sim::Sensor& sensor) {
        sensor.clock_steps.push_back({120.0, by});
      },
      duration_s);
}

inline sim::Scenario two_decimals(std::uint64_t seed) {
  sim::Scenario scenario = sim::preset("warehouse", seed, 600.0);
  for (sim::Sensor& sensor : scenario.sensors) sensor.resolution = 0.01;
  return scenario;
}

inline sim::Scenario stamped_on_arrival(std::uint64_t seed) {
  sim::Scenario scenario = sim::preset("warehouse", seed, 600.0);
  for (sim::Sensor& sensor : scenario.sensors) sensor.latency_s = 0.02;
  return scenario;
}

inline sim::Scenario all_faults(std::uint64_t seed) {
  sim::Scenario scenario = wheels_with(seed, 1.1, 0.02, 0.1 * kDegree);
  sim::Sensor& sensor = scenario.sensors[1];
  const sim::Sensor monocular = sim::preset("monocular", seed).sensors[1];
  sensor.scale = monocular.scale;
  sensor.resets = monocular.resets;
  sensor.rescales = monocular.rescales;
  sensor.creep_per_hour = sim::preset("creep", seed).sensors[1].creep_per_hour;
  sensor.clock_steps.push_back({120.0, 1.5});
  sensor.slip_share = 0.01;
  return scenario;
}

inline const std::vector<Fault> kFaults{
    {"Turns 10% too large", [](std::uint64_t seed) { return wheels_with(seed, 1.1, 0.0); }},
    {"Turns 40% too large", [](std::uint64_t seed) { return wheels_with(seed, 1.4, 0.0); }},
    {"Turns that grow by 20% on another floor", another_floor},
    {"A veer of 0.02 rad/m", [](std::uint64_t seed) { return wheels_with(seed, 1.0, 0.02); }},
    {"Wheels whose yaw drifts 0.5°/s", [](std::uint64_t seed) { return wheels_with(seed, 1.0, 0.0, 0.5 * kDegree); }},
    {"A camera whose yaw drifts 0.5°/s",
     [](std::uint64_t seed) {
       return warehouse_with(seed, [](sim::Sensor& sensor) { sensor.yaw_drift = 0.5 * kDegree; });
     }},
    {"A monocular scale that drifts and restarts", [](std::uint64_t seed) { return sim::preset("monocular", seed); }},
    {"Travel under-read by 70% for 20 s in 80", [](std::uint64_t seed) { return warehouse_with(seed, under_read); }},
    {"A scale that wanders by 15% within 20 s, for two minutes",
     [](std::uint64_t seed) { return warehouse_with(seed, wander_in_scale, 120.0); }},
    {"3% of the steps jump by 10 cm",
     [](std::uint64_t seed) { return warehouse_with(seed, [](sim::Sensor& sensor) { sensor.slip_share = 0.03; }); }},
    {"A clock that steps 1.5 s forward", [](std::uint64_t seed) { return clock_step(seed, 1.5); }},
    {"A clock that steps 1.5 s back", [](std::uint64_t seed) { return clock_step(seed, -1.5); }},
    {"Stamps that are late at random, by 20 ms on average", stamped_on_arrival},
    {"Poses rounded to two decimals", two_decimals},
    {"Creep of 1.8° in nine minutes", fast_creep},
    {"Errors of 0.5° and 1 cm that last a minute",
     [](std::uint64_t seed) {
       return warehouse_with(seed,
                             [](sim::Sensor& sensor) { sensor.wander_m = 0.01, sensor.wander_rad = 0.5 * kDegree; });
     }},
    {"Wheel faults, rescales, creep, a clock step and jumps together", all_faults},
};

}  // namespace fastcal::test

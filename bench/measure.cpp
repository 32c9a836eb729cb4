#include "measure.hpp"

#include <cstdio>

namespace fastcal::bench {

void report(std::string_view kind, json::Fields fields) {
  fields.emplace_back("kind", json::text(kind));
  std::puts(json::object(fields).c_str());
}

json::Fields with_error(json::Fields fields, const sim::Scenario& scenario, const Pose& T_reference_sensor) {
  const Vector6 error = difference(T_reference_sensor, scenario.T_reference_sensor(1, scenario.duration_s));
  Vector3 translation = error.head<3>();
  if (scenario.motion != sim::Motion::handheld) {
    const Vector3 up = scenario.up_in_reference(scenario.duration_s);
    const double height = up.dot(translation);
    translation -= height * up;
    fields.emplace_back("height_mm", json::number(1e3 * std::abs(height)));
  }
  fields.emplace_back("error_mm", json::number(1e3 * translation.norm()));
  fields.emplace_back("error_deg", json::number(error.tail<3>().norm() / kDegree));
  return fields;
}

Pose tape_measure(const sim::Scenario& scenario) {
  Vector6 error;
  error << 0.05 * scenario.up_in_reference().cross(Vector3::Ones()).normalized(),
      3.0 * kDegree * Vector3::Ones().normalized();
  return moved(scenario.T_reference_sensor(1), error);
}

Run::Run(const sim::Scenario& scenario, const Options& options, const SensorOptions& sensor, std::string* state) {
  const std::vector<Trajectory> trajectories = sim::simulate(scenario);
  std::vector<Input> inputs;
  inputs.reserve(trajectories.size());
  for (const Trajectory& each : trajectories) {
    inputs.push_back(Input::of(each, sensor));
  }
  ReplayHooks hooks;
  hooks.trace = this;
  hooks.on_update = [&](const Estimate& estimate) { updates.push_back(estimate); };
  hooks.on_start = [&](Calibrator& calibrator) {
    if (state != nullptr && !state->empty()) calibrator.restore(*state);
  };
  hooks.on_progress = [&](const Calibrator& calibrator, bool finished) {
    if (state != nullptr && finished) *state = calibrator.save();
    return true;
  };
  last = replay(inputs, options, Mode::online, hooks).sensors.at(0);
}

Logs logs_of(const Trajectory& trajectory) {
  std::vector<Observation> observations;
  observations.reserve(trajectory.poses.size());
  for (const StampedPose& pose : trajectory.poses) observations.push_back(Observation::of(pose));
  return clean(observations, SensorKind::pose, Converter({}));
}

std::vector<sim::Sample> samples_of(const sim::Scenario& scenario) {
  std::vector<sim::Sample> samples;
  sim::Simulator simulator(scenario);
  for (sim::Sample sample; simulator.next(sample);) samples.push_back(sample);
  return samples;
}

Calibrator calibrator_for(const sim::Scenario& scenario, const Options& options, const SensorOptions& sensor) {
  Calibrator calibrator(options);
  for (std::size_t i = 1; i < scenario.sensors.size(); ++i) calibrator.add_sensor(scenario.sensors[i].name, sensor);
  return calibrator;
}

}  // namespace fastcal::bench

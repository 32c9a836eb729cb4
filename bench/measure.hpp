#pragma once

// What every measurement needs: a clock, a score, a record of the estimator's run, and a way to report.

#include <algorithm>
#include <ctime>
#include <string_view>
#include <vector>

#include "batch/replay.hpp"
#include "sim/simulator.hpp"
#include "streams/recording/log.hpp"
#include "write/json_text.hpp"

namespace fastcal::bench {

namespace json = io::json;

/// CPU time, which leaves out the time that other processes had the core.
template <typename Work>
double cpu_seconds(const Work& work) {
  const auto now = [] {
    timespec time{};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  };
  const double begin = now();
  work();
  return now() - begin;
}

/// The best of as many runs as fit in a second: of one, if that takes longer.
template <typename Work>
double best_cpu_seconds(const Work& work) {
  double best = HUGE_VAL;
  for (double spent = 0.0; spent < 1.0;) {
    const double seconds = cpu_seconds(work);
    best = std::min(best, seconds);
    spent += seconds;
  }
  return best;
}

/// Prints one JSON line.
void report(std::string_view kind, json::Fields fields);

/// `fields`, and how far an estimate is from the truth: `error_mm`, `error_deg`, and on planar motion `height_mm`,
/// which `error_mm` then leaves out.
json::Fields with_error(json::Fields fields, const sim::Scenario& scenario, const Pose& T_reference_sensor);

/// The truth at the start, 5 cm and 3° off, as from a tape measure. Its height is right.
Pose tape_measure(const sim::Scenario& scenario);

/// Everything that the online estimator did for a rig of two sensors.
struct Run final : Trace {
  std::vector<KeyframeTrace> keyframes;
  std::vector<Estimate> updates;
  std::size_t queue_solves = 0;
  Estimate last;

  /// With a `state`, the calibrator resumes from it unless it is empty, and is saved to it at the end.
  Run(const sim::Scenario& scenario, const Options& options, const SensorOptions& sensor, std::string* state = nullptr);

  void keyframe(std::size_t /*sensor*/, const KeyframeTrace& trace) override { keyframes.push_back(trace); }
  void segment(std::size_t /*sensor*/, double /*begin*/, double /*end*/, double /*entropy*/) override {}
  void queue_solve(std::size_t /*sensor*/) override { ++queue_solves; }
};

Logs logs_of(const Trajectory& trajectory);

/// All poses of a scenario, in the order in which a robot would receive them.
std::vector<sim::Sample> samples_of(const sim::Scenario& scenario);

Calibrator calibrator_for(const sim::Scenario& scenario, const Options& options = {}, const SensorOptions& sensor = {});

inline void feed(Calibrator& calibrator, const sim::Sample& sample) {
  calibrator.add_pose(SensorId{sample.sensor}, sample.pose.stamp_ns, sample.pose.T_world_sensor);
}

inline void feed(Calibrator& calibrator, const std::vector<sim::Sample>& samples) {
  for (const sim::Sample& sample : samples) feed(calibrator, sample);
}

}  // namespace fastcal::bench

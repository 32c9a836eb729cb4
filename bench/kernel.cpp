#include "measure.hpp"
#include "measurements/pose/linearise.hpp"
#include "measurements/pose/pose_residuals.hpp"
#include "parts.hpp"

namespace fastcal::bench {

void kernel_cost() {
  constexpr int kPasses = 100;
  const sim::Scenario scenario = sim::preset("handheld");
  const std::vector<Trajectory> recording = sim::simulate(scenario);
  const Options options;
  const Parameters truth{scenario.T_reference_sensor(1)};

  // As many motions as the queue holds.
  std::vector<Keyframe> keyframes;
  const auto rows = static_cast<std::size_t>(options.queue_size) * static_cast<std::size_t>(options.window_size);
  pair_tracks(
      longest(logs_of(recording[0])), longest(logs_of(recording[1])),
      {options.keyframe_translation_m, options.keyframe_rotation_rad}, [](double) { return Correction{}; }, -HUGE_VAL,
      rows, keyframes);
  constexpr int kLevels = 5;
  const auto errors = std::make_shared<PairErrors>(PairErrors{Noise(true), TurnFaults(false)});
  const Problem problem(options, {});
  PoseResiduals residuals({static_cast<Index>(rows), kLevels}, errors, problem);
  MotionTable& table = residuals.table;
  for (const Keyframe& keyframe : keyframes) table.append(keyframe);
  for (int level = 0; level < kLevels; ++level) residuals.learn_noise({0, table.end()}, truth, level, 1.0);
  MotionTable::Runs runs;
  const KernelInput input = kernel_input(runs, table.runs({0, table.end()}, runs), truth, errors->noise);

  const auto seconds_a_motion = [&](KernelSums (*kernel)(const KernelInput&)) {
    volatile double sink = 0.0;
    const double seconds = best_cpu_seconds([&] {
      for (int pass = 0; pass < kPasses; ++pass) sink = kernel(input).gradient[0];
    });
    return json::number(seconds / (kPasses * kLevels * static_cast<double>(rows)));
  };
  report("kernel", {{"plain", seconds_a_motion(sum_plain)}, {"vectorised", seconds_a_motion(sum_vectorised)}});
}

}  // namespace fastcal::bench

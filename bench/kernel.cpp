#include "measure.hpp"
#include "measurements/pose/linearise.hpp"
#include "measurements/pose/motion_noise.hpp"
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
  MotionTable table(static_cast<Index>(rows), kLevels);
  for (const Keyframe& keyframe : keyframes) table.append(keyframe);
  Noise noise(true);
  for (int level = 0; level < kLevels; ++level) learn_motion_noise(noise, table, {0, table.end()}, level, truth, 1.0);
  MotionTable::Runs runs;
  const KernelInput input = kernel_input(runs, table.runs({0, table.end()}, runs), truth, noise);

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

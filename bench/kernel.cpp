#include "measure.hpp"
#include "measurements/pose/linearise.hpp"
#include "measurements/pose/recording/log.hpp"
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
      longest(clean(recording[0].poses, SIZE_MAX, Convention::literal)),
      longest(clean(recording[1].poses, SIZE_MAX, Convention::literal)),
      {options.keyframe_translation_m, options.keyframe_rotation_rad}, [](double) { return Correction{}; }, -HUGE_VAL,
      rows, keyframes);
  constexpr int kLevels = 5;
  MotionTable table(static_cast<Index>(rows), kLevels);
  for (const Keyframe& keyframe : keyframes) table.append(keyframe);
  Noise noise(true);
  noise.learn(table, {0, table.end()}, truth);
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

// FastCal and its peers on the same input.

#include "measure.hpp"
#include "measurements/pose/recording/whole_table.hpp"
#include "parts.hpp"
#include "peers/peers.hpp"

namespace fastcal::bench {
namespace {

constexpr double kDriveSeconds = 300.0;
constexpr double kBatchPoses = 1000.0;
constexpr std::size_t kHandEyePoses = 50;  // About as many as OpenCV's users give it.

/// Paired by FastCal, under the true clock offset, at a share of the usual keyframe spacing.
std::vector<PosePair> pairs_of(const std::vector<Trajectory>& trajectories, double share, bool paced = false) {
  const Options options;
  const Logs reference = logs_of(trajectories[0]);
  const Logs sensor = logs_of(trajectories[1]);
  std::vector<Keyframe> keyframes;
  pair_tracks(
      longest(reference), longest(sensor),
      {share * options.keyframe_translation_m, share * options.keyframe_rotation_rad, paced},
      [](double /*time*/) { return Correction{}; }, -HUGE_VAL, SIZE_MAX, keyframes);
  std::vector<PosePair> pairs;
  pairs.reserve(keyframes.size());
  for (const Keyframe& each : keyframes) pairs.push_back({to_pose(each.reference.pose), to_pose(each.sensor.pose)});
  return pairs;
}

void measure_drive(std::uint64_t seed) {
  const sim::Scenario scenario = sim::preset("warehouse", seed, kDriveSeconds);
  const std::vector<sim::Sample> samples = samples_of(scenario);
  const SensorOptions sensor{tape_measure(scenario)};

  for (const bool paper : {false, true}) {
    const Options options = paper ? Options::paper() : Options{};
    Pose found;
    const double seconds = best_cpu_seconds([&] {
      Calibrator calibrator = calibrator_for(scenario, options, sensor);
      feed(calibrator, samples);
      found = calibrator.estimate(SensorId{1}).T_reference_sensor();
    });
    const Run run(scenario, options, sensor);
    const auto is_scored = [](const KeyframeTrace& keyframe) { return !std::isnan(keyframe.window_entropy); };
    report(paper ? "paper" : "default",
           with_error({{"seconds", json::number(seconds)},
                       {"drive_s", json::number(kDriveSeconds)},
                       {"windows", json::number(std::count_if(run.keyframes.begin(), run.keyframes.end(), is_scored))},
                       {"queue_solves", json::number(run.queue_solves)}},
                      scenario, found));
  }

  const Options options;
  const std::vector<StereoFrame> frames = observe(scenario, Run(scenario, options, sensor).keyframes);
  for (const int stride : {1, options.window_size}) {
    TightlyCoupled result;
    const double seconds = best_cpu_seconds(
        [&] { result = tightly_coupled(frames, tape_measure(scenario), options, static_cast<std::size_t>(stride)); });
    report(stride == 1 ? "rolling" : "disjoint", with_error({{"seconds", json::number(seconds)},
                                                             {"windows", json::number(result.windows)},
                                                             {"queue_solves", json::number(result.queue_solves)},
                                                             {"rms_residual", json::number(result.rms_residual)}},
                                                            scenario, result.T_reference_sensor));
  }
}

}  // namespace

void versus_tightly_coupled() {
  constexpr std::uint64_t kDrives = 5;
  for (std::uint64_t seed = 1; seed <= kDrives; ++seed) measure_drive(seed);
}

// Hand-held, since OpenCV's methods need turns about two axes.
void versus_batch_peers() {
  sim::Scenario scenario = sim::preset("handheld");
  scenario.sensors[1].rate_hz = scenario.sensors[0].rate_hz;
  scenario.duration_s = kBatchPoses / scenario.sensors[0].rate_hz;
  const std::vector<Trajectory> trajectories = sim::simulate(scenario);

  const std::vector<SensorRecording> sensors{{trajectories[1]}};
  Pose found;
  double seconds =
      best_cpu_seconds([&] { found = calibrate(trajectories[0], sensors).sensors[0].T_reference_sensor(); });
  report("fastcal", with_error({{"seconds", json::number(seconds)}}, scenario, found));

  const auto online_rows = static_cast<Index>(pairs_of(trajectories, 1.0, true).size());
  const std::vector<PosePair> keyframes = pairs_of(trajectories, refined_spacing(online_rows));
  for (const std::size_t span : {static_cast<std::size_t>(span_of(kRefinedLevels - 1)), std::size_t{1}}) {
    BatchFit fit;
    seconds =
        best_cpu_seconds([&] { fit = batch_fit(keyframes, span, tape_measure(scenario), scenario.sensors[1].noise); });
    report(span == 1 ? "consecutive" : "spans", with_error({{"seconds", json::number(seconds)},
                                                            {"motions", json::number(fit.motions)},
                                                            {"iterations", json::number(fit.iterations)}},
                                                           scenario, fit.T_reference_sensor));
  }

  const std::vector<PosePair> pairs = pairs_of(trajectories, 0.0);
  const std::vector<std::string> methods = hand_eye_methods();
  std::vector<PosePair> few(kHandEyePoses);
  for (std::size_t i = 0; i < kHandEyePoses; ++i) few[i] = pairs[i * pairs.size() / kHandEyePoses];
  const auto measure = [&](const std::vector<PosePair>& given, std::size_t method) {
    seconds = best_cpu_seconds([&] { found = hand_eye(given, method); });
    report("opencv", with_error({{"method", json::text(methods[method])},
                                 {"poses", json::number(given.size())},
                                 {"seconds", json::number(seconds)}},
                                scenario, found));
  };
  for (std::size_t method = 0; method < methods.size(); ++method) measure(few, method);
  measure(pairs, std::find(methods.begin(), methods.end(), "Horaud") - methods.begin());  // The quickest that is right.
}

}  // namespace fastcal::bench

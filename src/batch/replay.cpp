#include "batch/replay.hpp"

#include <utility>

#include "batch/refinement.hpp"
#include "measurements/kinds.hpp"
#include "online/rig.hpp"
#include "online/warnings.hpp"

namespace fastcal {
namespace {

constexpr std::size_t kProgressSamples = 4096;

/// Plays the recordings in the order of the reference's clock. False if `go_on` stopped it.
bool play_in_order(const Recordings& recordings, Rig& rig, const std::function<bool()>& go_on) {
  using Moment = std::pair<Index, Stamp>;
  const Moment never{INT64_MAX, 0};
  const auto moment_of = [&](std::size_t sensor) -> Moment {
    const std::optional<Playback::Moment> next = recordings.playbacks[sensor]->next();
    if (!next) return never;
    return {next->log,
            sensor == 0 ? next->stamp_ns : shift(next->stamp_ns, rig.driver(sensor).measurements().offset_ns())};
  };
  std::vector<Moment> moments;
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) moments.push_back(moment_of(sensor));
  for (std::size_t count = 1;; ++count) {
    const auto sensor = static_cast<std::size_t>(std::min_element(moments.begin(), moments.end()) - moments.begin());
    if (moments[sensor] == never) return true;
    if (recordings.playbacks[sensor]->play(rig.stream(sensor))) rig.deliver(sensor);
    moments[sensor] = moment_of(sensor);
    if (count % kProgressSamples == 0 && !go_on()) return false;
  }
}

}  // namespace

Result replay(std::vector<Input>& inputs, Options options, Mode mode, const ReplayHooks& hooks) {
  if (inputs.size() < 2) throw Error("calibrating needs a reference and at least one other sensor");
  if (!inputs[0].name.empty()) options.reference = inputs[0].name;
  inputs[0].name = options.reference;
  Calibrator calibrator(options);
  for (std::size_t sensor = 1; sensor < inputs.size(); ++sensor)
    calibrator.add_sensor(inputs[sensor].name, inputs[sensor].options);
  if (hooks.on_start) hooks.on_start(calibrator);
  Rig& rig = Rig::of(calibrator);

  const bool whole = mode == Mode::refined && options.keep_evidence;
  const auto go_on = [&](bool finished = false) {
    return !hooks.on_progress || hooks.on_progress(calibrator, finished);
  };
  std::optional<Recordings> recordings = open_recordings(inputs, options, whole, go_on);
  if (!recordings) return calibrator.result();

  std::vector<History> histories;
  histories.reserve(rig.size());
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) {
    recordings->playbacks[sensor]->begin(rig.stream(sensor), whole);
    if (sensor == 0) continue;
    Driver& driver = rig.driver(sensor);
    driver.watch_unit();
    if (whole) driver.set_listener(&histories.emplace_back(driver));
    driver.set_trace(hooks.trace, sensor - 1);
    if (const std::optional<double>& offset = recordings->offsets[sensor]) driver.set_clock(*offset);
  }
  calibrator.on_update(hooks.on_update);
  const bool finished = play_in_order(*recordings, rig, go_on) && go_on(true);
  recordings->playbacks.clear();

  Result result{options.reference, std::move(recordings->warnings), {}};
  warn_of_stream(rig, 0, result.warnings);
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) {
    const Driver& driver = rig.driver(sensor);
    warn_of_stream(rig, sensor, result.warnings);
    Refined refined = whole && finished ? refine(driver, histories[sensor - 1], result.warnings)
                                        : Refined{driver.estimate(), driver.publisher().assessment()};
    if (recordings->doubtful[sensor] && refined.estimate.status == Status::converged)
      refined.estimate.status = Status::converging;
    warn_of_estimate(rig, sensor, refined.estimate, refined.assessment, result.warnings);
    result.sensors.push_back(std::move(refined.estimate));
  }
  return result;
}

Result calibrate(const Trajectory& reference, const std::vector<SensorRecording>& sensors, const Options& options,
                 Mode mode) {
  std::vector<Input> inputs;
  inputs.push_back({reference.name, std::make_unique<BorrowedPoses>(reference.poses)});
  for (const SensorRecording& sensor : sensors) {
    const std::string& name = sensor.trajectory.name;
    inputs.push_back({name.empty() ? "sensor" + std::to_string(inputs.size()) : name,
                      std::make_unique<BorrowedPoses>(sensor.trajectory.poses), sensor.options});
  }
  for (Input& input : inputs) input.order_known = false;  // Arrays are filled from files too.
  return replay(inputs, options, mode);
}

}  // namespace fastcal

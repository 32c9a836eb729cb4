#include "batch/replay.hpp"

#include <utility>

#include "batch/recorder.hpp"
#include "measurements/kinds.hpp"
#include "online/warnings.hpp"

namespace fastcal {
namespace {

/// Plays the recordings in the order of the reference's clock. False if `go_on` stopped it.
bool play_in_order(std::vector<Playback>& playbacks, Rig& rig, const std::function<bool()>& go_on) {
  using Moment = std::pair<Index, Stamp>;
  const Moment never{INT64_MAX, 0};
  const auto moment_of = [&](std::size_t sensor) -> Moment {
    const Playback& playback = playbacks[sensor];
    if (playback.ended()) return never;
    const Stamp stamp_ns = playback.next().stamp_ns;
    return {playback.log(),
            sensor == 0 ? stamp_ns : shift(stamp_ns, rig.driver(sensor).measurements().pairing().offset_ns())};
  };
  std::vector<Moment> moments;
  moments.reserve(rig.size());
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) moments.push_back(moment_of(sensor));
  // A second of one stream at a time is faster than sample by sample. A pair gets the same keyframes, except just where
  // a clock steps back. With more sensors, saying which one moved needs them all to have come equally far.
  const Stamp burst_ns = rig.size() == 2 ? to_stamp(1.0) : 0;
  for (std::size_t count = 0;;) {
    const auto sensor = static_cast<std::size_t>(std::min_element(moments.begin(), moments.end()) - moments.begin());
    if (moments[sensor] == never) return true;
    Playback& playback = playbacks[sensor];
    const Stamp until_ns = shift(playback.next().stamp_ns, burst_ns);
    bool look = false;
    for (bool more = true; more;) {
      const Stamp stamp_ns = playback.next().stamp_ns;
      if (rig.stream(sensor).add(playback.next())) rig.receive(sensor);
      playback.advance();
      look = ++count % kSamplesBetweenLooks == 0;
      more = !look && !playback.ended() && stamp_ns < playback.next().stamp_ns && playback.next().stamp_ns < until_ns;
    }
    rig.advance(sensor);
    moments[sensor] = moment_of(sensor);
    if (look && !go_on()) return false;
  }
}

/// Tells the rig what the start of the recordings showed.
void prepare(Rig& rig, const std::vector<Input>& inputs, double metre, Trace* trace) {
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) rig.set_kind(sensor, inputs[sensor].kind);
  if (metre != 1.0) rig.stream(0).set_metre(metre);
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) {
    Driver& driver = rig.driver(sensor);
    driver.watch_unit();
    driver.set_doubts(std::max(inputs[0].unseen_share, inputs[sensor].unseen_share),
                      inputs[0].gain_from_poses || inputs[sensor].gain_from_poses);
    driver.set_trace(trace, sensor - 1);
  }
}

bool were_searched(const Input& reference, const Input& sensor) {
  return !reference.reading_pinned && !sensor.reading_pinned;
}

Result result_of_stations(const std::vector<Input>& inputs, Recordings& recordings, const ReplayHooks& hooks) {
  Result result{inputs[0].name, {}, {}};
  Findings& findings = recordings.findings;
  for (const Outcome& outcome : recordings.stations) {
    result.sensors.push_back(outcome.estimate);
    if (hooks.stations != nullptr) hooks.stations->push_back(outcome.stations);
    const Input& sensor = inputs[result.sensors.size()];
    warn_of_outcome(result.reference, outcome, sensor.options.guess, 1.0, {true, were_searched(inputs[0], sensor)},
                    findings);
  }
  apply_to_status(findings, result);
  add_diagnostics(findings, result, hooks.spell);
  if (hooks.on_update) std::for_each(result.sensors.begin(), result.sensors.end(), hooks.on_update);
  return result;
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
  if (!recordings) return result_of(rig, hooks.spell);
  if (!recordings->stations.empty()) return result_of_stations(inputs, *recordings, hooks);

  prepare(rig, inputs, recordings->metre, hooks.trace);
  Workers this_thread;
  std::optional<RigRecorder> recorder;
  if (whole) recorder.emplace(rig, hooks.workers != nullptr ? *hooks.workers : this_thread);
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) {
    if (const std::optional<double>& offset = recordings->matches[sensor].offset) rig.driver(sensor).set_clock(*offset);
  }
  calibrator.on_update(hooks.on_update);
  const auto look_and_go_on = [&] {
    if (recorder) recorder->look();
    return go_on();
  };
  const bool finished = play_in_order(recordings->playbacks, rig, look_and_go_on) && go_on(true);
  recordings->playbacks.clear();
  if (recorder && finished) recorder->close();

  Result result{options.reference, {}, {}};
  Findings& findings = recordings->findings;
  warn_of_stream(rig, 0, findings);
  for (std::size_t sensor = 1; sensor < rig.size(); ++sensor) {
    warn_of_stream(rig, sensor, findings);
    Outcome outcome = recorder && finished ? recorder->refine(sensor, findings) : rig.driver(sensor).outcome();
    const bool searched = options.robust && were_searched(inputs[0], inputs[sensor]);
    const bool found_no_offset =
        options.robust && !inputs[sensor].options.time_offset && recordings->matches[sensor].doubt.empty();
    warn_of_estimate(rig, sensor, outcome, {found_no_offset, searched}, findings);
    result.sensors.push_back(std::move(outcome.estimate));
    if (hooks.assessments != nullptr) hooks.assessments->push_back(outcome.assessment);
  }
  apply_to_status(findings, result);
  add_diagnostics(findings, result, hooks.spell);
  return result;
}

Result calibrate(const Trajectory& reference, const std::vector<SensorRecording>& sensors, const Options& options,
                 Mode mode) {
  std::vector<Input> inputs;
  inputs.push_back(Input::of(reference));
  for (const SensorRecording& sensor : sensors) {
    inputs.push_back(Input::of(sensor.trajectory, sensor.options));
    if (inputs.back().name.empty()) inputs.back().name = "sensor" + std::to_string(inputs.size() - 1);
  }
  return replay(inputs, options, mode);
}

}  // namespace fastcal

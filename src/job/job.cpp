#include "job/job.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "batch/replay.hpp"
#include "io/escape.hpp"
#include "job/held_poses.hpp"
#include "job/progress.hpp"
#include "job/robot.hpp"
#include "job/threads.hpp"
#include "write/report/report.hpp"
#include "write/result_json.hpp"

namespace fastcal::job {
namespace {

/// Gives each sensor its options, and notes the guesses and any settings left unused in `outcome`.
void apply_settings(const Request& request, const Settings& settings, const io::Mounts& mounts,
                    std::vector<Input>& inputs, Outcome& outcome) {
  std::vector<std::string> names;
  names.reserve(inputs.size());
  for (const Input& input : inputs) names.push_back(input.name);
  settings.check_names(names);
  settings.check_reference(names.front());
  for (const io::SensorConfig& sensor : settings.config().sensors) {
    if (std::find(names.begin() + 1, names.end(), sensor.input.name) != names.end()) continue;
    outcome.result.warnings.push_back("the config's sensor " + io::excerpt(sensor.input.name) +
                                      " is not among the sensors given, so its settings are unused");
  }

  for (auto input = inputs.begin() + 1; input != inputs.end(); ++input) {
    input->options = settings.sensor_options(input->name);
    if (!input->options.guess) input->options.guess = mounts.guess(static_cast<std::size_t>(input - inputs.begin()));
    outcome.guesses.push_back(input->options.guess);
    if (request.tolerance && !input->options.guess) {
      throw Error("there is no calibration to check for " + io::excerpt(input->name) +
                  "; give it with --guess, in the config, or as a frame of /tf_static or --urdf");
    }
  }
}

Result replay_with_files(const Request& request, const Settings& settings, std::vector<Input>& inputs,
                         report::Recorder* recorder, Progress& progress, Workers& workers) {
  StateKeeper state(request.state);
  std::optional<io::OutputFile> history;

  ReplayHooks hooks;
  hooks.trace = recorder;
  hooks.workers = &workers;
  hooks.on_start = [&](Calibrator& calibrator) {
    state.resume(calibrator);
    if (!request.history.empty()) history.emplace(request.history);  // Only now, so that a refusal loses no file.
  };
  hooks.on_update = [&](const Estimate& estimate) {
    progress.reached(estimate.time);
    if (history) history->write(io::to_json_line(estimate));
    if (recorder != nullptr) recorder->update(estimate);
  };
  hooks.on_progress = [&](const Calibrator& calibrator, bool finished) {
    const bool go_on = progress.report();
    if (finished || !go_on || state.is_due()) state.save(calibrator);
    return go_on;
  };

  Result result = replay(inputs, settings.options_for(inputs.front().name), settings.mode(), hooks);
  if (history) history->close();
  return result;
}

report::Recorder recorder_for(const std::vector<Input>& inputs) {
  report::Recorder recorder;
  for (auto input = inputs.begin() + 1; input != inputs.end(); ++input) recorder.add_sensor(input->name);
  return recorder;
}

report::Subject subject_of(const Request& request, const Settings& settings, const io::OpenInputs& opened,
                           const Outcome& outcome) {
  report::Subject subject{outcome.result,    outcome.guesses, {},
                          request.tolerance, settings.mode(), settings.options().max_entropy};
  for (const auto& input : opened.reports) subject.sources.push_back({input->location, input->format});
  return subject;
}

}  // namespace

std::optional<Outcome> run(const Request& request, const Hooks& hooks) try {
  const Settings settings(request.tuning);
  Progress progress(hooks.on_progress);
  const std::size_t threads = request.threads > 0 ? request.threads : available_cores();
  Helpers unpackers(threads - 1);
  OpenRig rig = open_rig(request, settings, progress, unpackers);
  io::OpenInputs& opened = rig.opened;
  const io::Mounts mounts(opened.tree, opened);
  Outcome outcome;
  outcome.result.warnings = rig.notes;
  apply_settings(request, settings, mounts, opened.inputs, outcome);
  // Readers mostly wait, so with a second core each file gets one. The online pass is the longest task, and should not
  // stop to refine a part while a core is idle.
  const bool unlimited = request.threads == 0 && threads > 1;
  const std::size_t spare = read_ahead(opened, unlimited ? opened.inputs.size() : threads - 1);
  Helpers helpers(std::min(unlimited ? threads : spare, opened.inputs.size()));  // Each holds a part in memory.
  progress.watch(opened);

  std::optional<report::Recorder> recorder;
  if (!request.report.empty()) recorder = recorder_for(opened.inputs);
  Result result =
      replay_with_files(request, settings, opened.inputs, recorder ? &*recorder : nullptr, progress, helpers);
  if (progress.was_stopped()) return std::nullopt;

  std::vector<std::string> warnings = std::move(outcome.result.warnings);
  // Stations need no stamps, and are all solved at once.
  const bool stations = !result.sensors.front().stations.empty();
  for (const auto& report : opened.reports) {
    std::copy_if(report->warnings.begin(), report->warnings.end(), std::back_inserter(warnings),
                 [&](const std::string& warning) {
                   return !stations || warning.find(io::kNoStampsWarning) == std::string::npos;
                 });
  }
  if (stations && !request.state.path.empty())
    warnings.emplace_back("stations are solved all at once, so the state file was left as it is");
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  outcome.result = std::move(result);
  describe_robot(request, rig, mounts, outcome);
  if (recorder) report::write(request.report, subject_of(request, settings, opened, outcome), *recorder);
  // A check must not pass by leaving out what it could not judge.
  if (!rig.notes.empty() && !request.tolerance) leave_out_unusable(outcome);
  if (rig.urdf && !request.write_urdf.empty()) write_urdf(*rig.urdf, request.write_urdf, outcome.result);
  return outcome;
} catch (const Progress::Stopped&) {
  return std::nullopt;
}

}  // namespace fastcal::job

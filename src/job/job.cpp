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
#include "rig/joints.hpp"
#include "write/flags.hpp"
#include "write/report/report.hpp"
#include "write/result_json.hpp"
#include "write/verdicts.hpp"

namespace fastcal::job {
namespace {

io::Placement place_inputs(const Settings& settings, const OpenRig& rig) {
  std::vector<io::PlacedInput> placed;
  for (std::size_t i = 0; i < rig.opened.inputs.size(); ++i) {
    const Input& input = rig.opened.inputs[i];
    placed.push_back({input.name, rig.opened.reports[i].get(), input.found_inverted,
                      i == 0 ? std::nullopt : settings.sensor_options(input.name).guess});
    if (const Override* given = settings.joint_for(input.name)) {
      placed.back().given_joint = given->joint.value_or("");
      placed.back().joint_named = !given->name.empty();
    }
  }
  return {rig.robot.tree, rig.robot.tf_prefix, std::move(placed)};
}

/// Gives each sensor its options, and returns their guesses.
std::vector<std::optional<Pose>> apply_settings(const Request& request, const Settings& settings, OpenRig& rig) {
  std::vector<Input>& inputs = rig.opened.inputs;
  std::vector<std::string> names;
  names.reserve(inputs.size());
  for (const Input& input : inputs) names.push_back(input.name);
  settings.check_names(names);
  settings.check_reference(names.front());
  for (const io::SensorConfig& sensor : settings.config().sensors) {
    if (std::find(names.begin() + 1, names.end(), sensor.input.name) != names.end()) continue;
    rig.findings.push_back({Code::setting_unused, "",
                            "the config's sensor " + io::excerpt(sensor.input.name) +
                                " is not among the sensors given, so its settings are unused"});
  }

  const io::Placement placement = place_inputs(settings, rig);
  std::vector<std::optional<Pose>> guesses;
  for (std::size_t i = 1; i < inputs.size(); ++i) {
    inputs[i].options = settings.sensor_options(names[i]);
    inputs[i].options.guess = guesses.emplace_back(placement.guess(i));
    if (!request.tolerance || guesses.back()) continue;
    const std::string joint = placement.moving_joint_between(i, 0);
    throw Error("there is no calibration to check for " + io::excerpt(names[i]) +
                (joint.empty() ? "; give it with --guess, in the config, or as a frame of /tf_static or --urdf"
                               : ", since the joint of " + io::excerpt(joint) + " can move"));
  }
  return guesses;
}

Result replay_with_files(const Request& request, const Settings& settings, std::vector<Input>& inputs,
                         report::Recorder* recorder, Progress& progress, Workers& workers) {
  StateKeeper state(request.state);
  std::optional<io::OutputFile> history;

  ReplayHooks hooks;
  hooks.spell = io::spell_as_flag;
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

/// What was found before the estimator ran goes first.
void put_first(const Findings& findings, Result& result) {
  Result first;
  add_diagnostics(findings, first, io::spell_as_flag);
  result.warnings.insert(result.warnings.begin(), first.warnings.begin(), first.warnings.end());
  result.diagnostics.insert(result.diagnostics.begin(), first.diagnostics.begin(), first.diagnostics.end());
}

void tell_of_inputs(const Request& request, OpenRig& rig, Result& result) {
  list_unused(rig.choice.unused, result, rig.findings);
  // Stations need no stamps, and are all solved at once.
  const bool stations = !result.sensors.empty() && !result.sensors.front().stations.empty();
  for (const Finding& finding : rig.opened.findings()) {
    if (!stations || finding.code != Code::no_stamps) rig.findings.push_back(finding);
  }
  if (stations && !request.state.path.empty())
    rig.findings.push_back(
        {Code::setting_unused, "", "stations are solved all at once, so the state file was left as it is"});
  put_first(rig.findings, result);
}

Outcome nothing_to_check(const Request& request, const Settings& settings, OpenRig& rig) {
  Outcome outcome;
  if (!rig.measured.empty()) outcome.result.reference = rig.measured.front().frame;
  tell_of_inputs(request, rig, outcome.result);
  if (!request.report.empty()) report::write(request.report, subject_of(request, settings, rig.opened, outcome), {});
  return outcome;
}

}  // namespace

std::optional<Outcome> run(const Request& request, const Hooks& hooks) try {
  const Settings settings(request.tuning);
  Progress progress(hooks.on_progress);
  const std::size_t threads = request.threads > 0 ? request.threads : available_cores();
  Helpers unpackers(threads - 1);
  OpenRig rig = open_rig(request, settings, progress, unpackers);
  io::OpenInputs& opened = rig.opened;
  if (opened.inputs.empty()) return nothing_to_check(request, settings, rig);
  Outcome outcome;
  outcome.guesses = apply_settings(request, settings, rig);
  // Readers mostly wait, so with a second core each file gets one. The online pass is the longest task, and should not
  // stop to refine a part while a core is idle.
  const bool unlimited = request.threads == 0 && threads > 1;
  const std::size_t spare = read_ahead(opened, unlimited ? opened.inputs.size() : threads - 1);
  Helpers helpers(std::min(unlimited ? threads : spare, opened.inputs.size()));  // Each holds a part in memory.
  progress.watch(opened);

  std::optional<report::Recorder> recorder;
  if (!request.report.empty()) recorder = recorder_for(opened.inputs);
  Result& result = outcome.result =
      replay_with_files(request, settings, opened.inputs, recorder ? &*recorder : nullptr, progress, helpers);
  if (progress.was_stopped()) return std::nullopt;

  tell_of_inputs(request, rig, result);

  const io::Placement placement = place_inputs(settings, rig);  // Again, now that it is known which were inverted.
  Findings findings;
  add_floors(placement, request.reference_height, result, findings);
  io::find_joints(placement, result, findings);
  hold_tilts(placement, result, findings);
  io::find_circular(placement, findings);
  add_diagnostics(std::exchange(findings, {}), result, io::spell_as_flag);
  if (request.tolerance)
    outcome.checks = io::check_sensors(result, outcome.guesses, request.tolerance->max_m, request.tolerance->max_deg);
  if (recorder) report::write(request.report, subject_of(request, settings, opened, outcome), *recorder);

  // A check must not pass by leaving out what it could not judge.
  if (rig.was_chosen && !request.tolerance) leave_out_unusable(placement, outcome, findings);
  if (rig.robot.urdf && !request.write_urdf.empty()) write_urdf(*rig.robot.urdf, request.write_urdf, result, findings);
  add_diagnostics(findings, result, io::spell_as_flag);
  return outcome;
} catch (const Progress::Stopped&) {
  return std::nullopt;
}

}  // namespace fastcal::job

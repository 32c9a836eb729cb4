#include "job/job.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "batch/replay.hpp"
#include "fastcal/io.hpp"
#include "io/escape.hpp"
#include "job/cameras.hpp"
#include "job/held_poses.hpp"
#include "job/progress.hpp"
#include "job/robot.hpp"
#include "job/threads.hpp"
#include "job/whole_rig.hpp"
#include "rig/comparison.hpp"
#include "rig/estimates.hpp"
#include "write/flags.hpp"
#include "write/report/report.hpp"
#include "write/result_json.hpp"
#include "write/verdicts.hpp"

namespace fastcal::job {
namespace {

/// Gives each sensor its options.
void apply_settings(Session& session) {
  const Settings& settings = session.settings;
  OpenRig& rig = session.rig;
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

  settings.check_earlier(names, rig.findings);

  const io::Placement placement = session.placement();
  for (std::size_t i = 1; i < inputs.size(); ++i) {
    inputs[i].options = settings.sensor_options(names[i]);
    inputs[i].options.guess = placement.guess(i);
    if (!session.request.tolerance) continue;
    const std::optional<Result>& earlier = session.request.tuning.earlier;
    const std::string why = earlier && !settings.has_own_guess(names[i]) ? io::why_no_baseline(*earlier, names[i]) : "";
    if (!why.empty()) FindingsAbout{names[i], rig.findings}(Code::not_measured, "it cannot be compared, since " + why);
    if (inputs[i].options.guess) continue;
    const std::string joint = placement.moving_joint_between(i, 0);
    throw Error("there is no calibration to check for " + io::excerpt(names[i]) +
                (joint.empty() ? "; give it with --guess, in the config, or as a frame of /tf_static or --urdf"
                               : ", since the joint of " + io::excerpt(joint) + " can move"));
  }
}

Star star_of(const std::vector<Input>& inputs) {
  Star star{std::vector<std::size_t>(inputs.size()), {inputs[0].name, {}, {}}};
  std::iota(star.order.begin(), star.order.end(), 0);
  return star;
}

Star replay_with_files(Session& session) {
  const Request& request = session.request;
  std::vector<Input>& inputs = session.rig.opened.inputs;
  report::Recorder* recorder = session.recorder ? &*session.recorder : nullptr;
  StateKeeper state(request.state);
  std::optional<io::OutputFile> history;
  Star star = star_of(inputs);

  ReplayHooks hooks;
  hooks.spell = io::spell_as_flag;
  hooks.trace = recorder;
  hooks.workers = &session.workers;
  hooks.assessments = &star.assessments;
  hooks.stations = &star.stations;
  hooks.on_start = [&](Calibrator& calibrator) {
    state.resume(calibrator);
    if (!request.history.empty()) history.emplace(request.history);  // Only now, so that a refusal loses no file.
  };
  hooks.on_update = [&](const Estimate& estimate) {
    session.progress.reached(estimate.time);
    if (history) history->write(io::to_json_line(estimate));
    if (recorder != nullptr) recorder->update(estimate);
  };
  hooks.on_progress = [&](const Calibrator& calibrator, bool finished) {
    const bool go_on = session.progress.report();
    if (finished || !go_on || state.is_due()) state.save(calibrator);
    return go_on;
  };

  star.result = replay(inputs, session.settings.options_for(inputs[0].name), session.settings.mode(), hooks);
  if (history) history->close();
  finish_on_boards(session, star);
  return star;
}

/// For sensors at rest: nothing is known, and each is at its guess.
Star without_motion(Session& session) {
  const std::vector<Input>& inputs = session.rig.opened.inputs;
  Star star = star_of(inputs);
  Findings findings{
      {Code::standing_still, "", "nothing moved, so only the surfaces that the sensors share can place them"}};
  if (!session.request.state.path.empty() || !session.request.history.empty())
    findings.push_back(
        {Code::setting_unused, "", "with no motion there are no online updates, so no state or history was written"});
  for (auto input = inputs.begin() + 1; input != inputs.end(); ++input) {
    Estimate& estimate = star.result.sensors.emplace_back();
    estimate.name = input->name;
    io::set_pose(input->options.guess.value_or(Pose()), estimate);
    for (int axis = 0; axis < 6; ++axis) estimate.held.emplace_back(Vector6::Unit(axis));
    FindingsAbout{input->name, findings}(Code::too_little_motion, "it stood still, and was laid on no other sensor");
  }
  add_diagnostics(findings, star.result);
  return star;
}

/// Only with a tree, a ranger, a speedometer or a third input can the first fit call for others.
bool may_fit_again(const Session& session) {
  const io::OpenInputs& opened = session.rig.opened;
  const auto is_ranger = [](const auto& report) { return report->is_ranger(); };
  return !session.rig.robot.tree.empty() || opened.reports[0]->from_speeds ||
         (session.is_refined() && opened.inputs.size() > 2) ||
         std::any_of(opened.reports.begin(), opened.reports.end(), is_ranger);
}

report::Subject subject_of(const Request& request, const Settings& settings, const io::OpenInputs& opened,
                           const Outcome& outcome, WholeRig whole = {}) {
  report::Subject subject{outcome.result,         outcome.guesses,      {},
                          request.tolerance,      settings.mode(),      settings.options().max_entropy,
                          std::move(whole.views), whole.reference_unit, std::move(whole.pictures),
                          outcome.checks};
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

  // Readers mostly wait, so with a second core each file gets one. The online pass is the longest task, and should not
  // stop to refine a part while a core is idle.
  const bool unlimited = request.threads == 0 && threads > 1;
  const std::size_t spare = read_ahead(opened, unlimited ? opened.inputs.size() : threads - 1);
  Helpers helpers(std::min(unlimited ? threads : spare, opened.inputs.size()));  // Each holds a part in memory.
  Session session{request, settings, rig, progress, helpers};
  add_optical_frames(session);
  apply_settings(session);
  progress.watch(opened);
  if (may_fit_again(session)) session.tapes.emplace(opened);
  if (!request.report.empty()) {
    session.recorder.emplace();
    for (auto input = opened.inputs.begin() + 1; input != opened.inputs.end(); ++input)
      session.recorder->add_sensor(input->name);
  }

  const auto stood_still = [](const auto& report) { return io::stood_still(report->tracks); };
  const bool stands_still =
      session.is_refined() && std::all_of(opened.reports.begin(), opened.reports.end(), stood_still);
  const Star first = stands_still ? without_motion(session) : replay_with_files(session);
  if (progress.was_stopped()) return std::nullopt;
  Findings findings;
  WholeRig whole = solve_whole_rig(session, settle_pairs(session, first, findings), findings);
  Outcome outcome{whole.result, {}, {}};
  Result& result = outcome.result;
  tell_of_inputs(request, rig, result);
  list_sources(session, result);

  const io::Placement placement = session.placement();
  for (std::size_t i = 1; i < opened.inputs.size(); ++i) outcome.guesses.push_back(opened.inputs[i].options.guess);
  io::find_circular(placement, findings);
  add_diagnostics(std::exchange(findings, {}), result, io::spell_as_flag);
  if (request.tolerance)
    outcome.checks = io::check_sensors(result, outcome.guesses, request.tolerance->max_m, request.tolerance->max_deg,
                                       settings.earlier_estimates());
  if (request.tolerance) outcome.frames = frames_beside(placement, rig.choice.unused);
  if (session.recorder)
    report::write(request.report, subject_of(request, settings, opened, outcome, std::move(whole)), *session.recorder);

  // A check must not pass by leaving out what it could not judge.
  if (rig.was_chosen && !request.tolerance && !request.keeps_unusable) leave_out_unusable(placement, outcome, findings);
  if (rig.robot.urdf && !request.write_urdf.empty()) write_urdf(*rig.robot.urdf, request.write_urdf, result, findings);
  add_diagnostics(findings, result, io::spell_as_flag);
  return outcome;
} catch (const Progress::Stopped&) {
  return std::nullopt;
}

}  // namespace fastcal::job

fastcal::Result fastcal::io::calibrate_robot(const std::string& bag, const std::string& urdf,
                                             const std::string& corrected_urdf) {
  job::Request request;
  request.inputs.emplace_back().location = bag;
  request.urdf = urdf;
  request.write_urdf = corrected_urdf;
  return job::run(request).value_or(job::Outcome{}).result;  // Only a hook can stop it.
}

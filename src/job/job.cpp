#include "job/job.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "batch/replay.hpp"
#include "io/escape.hpp"
#include "io/location.hpp"
#include "io/output/result_json.hpp"
#include "job/held_poses.hpp"
#include "job/overwrites.hpp"
#include "job/progress.hpp"
#include "job/threads.hpp"
#include "report/report.hpp"

namespace fastcal::job {
namespace {

/// The given inputs; or, when they only fill in or replace some of the config's, the config's rig.
std::vector<io::InputSpec> choose_inputs(const std::vector<io::InputSpec>& given, const Settings& settings) {
  const io::RigConfig& config = settings.config();
  const auto is_configured = [&](const io::InputSpec& spec) { return settings.find(spec.name) != nullptr; };
  if (!given.empty() && !(config.reference && std::all_of(given.begin(), given.end(), is_configured))) return given;
  if (!config.reference) return {};

  std::vector<io::InputSpec> specs;
  const auto add = [&](const io::InputSpec& configured) {
    const std::size_t before = specs.size();
    std::copy_if(given.begin(), given.end(), std::back_inserter(specs),
                 [&](const io::InputSpec& spec) { return spec.name == configured.name; });
    if (specs.size() == before && !configured.location.empty()) specs.push_back(configured);
  };
  add(config.reference->input);
  if (specs.empty()) {
    throw Error("the reference " + io::excerpt(config.reference->input.name) + " has no input; give it as NAME=PATH");
  }
  for (const io::SensorConfig& sensor : config.sensors) add(sensor.input);
  return specs;
}

/// Opens the inputs with their settings, once it is certain that no output would overwrite what they read.
io::OpenInputs open(const Request& request, const Settings& settings, Progress& progress) {
  const std::vector<io::InputSpec> specs = choose_inputs(request.inputs, settings);
  std::vector<io::InputSpec> on_disk;
  std::copy_if(specs.begin(), specs.end(), std::back_inserter(on_disk),
               [&](const io::InputSpec& spec) { return request.in_memory.count(spec.name) == 0; });
  if (specs.size() < 2) {
    // A lone bag is opened all the same, since that error lists its topics.
    io::open_inputs(on_disk);
    throw Error("at least two inputs are needed: the reference, then each sensor");
  }

  std::vector<std::string> files{request.tuning.config};
  const auto adjust = [&](const std::string& name, io::InputSpec& spec) {
    settings.adjust_reading(name, spec);
    files.insert(files.end(), {io::locate(spec.location).path, spec.times});
  };
  io::OpenInputs opened = io::open_inputs(on_disk, adjust, [&](double fraction) { progress.reading_bag(fraction); });
  refuse_to_overwrite({request.state.path, request.history, request.report}, files);
  if (!request.report.empty()) report::check_destination(request.report);

  for (std::size_t i = 0; i < specs.size(); ++i) {
    const auto held = request.in_memory.find(specs[i].name);
    if (held == request.in_memory.end()) continue;
    io::InputSpec spec = specs[i];
    settings.adjust_reading(held->first, spec);
    insert_held_poses(opened, i, spec, held->second);
  }
  return opened;
}

/// Gives each sensor its options, and notes the guesses and any settings left unused in `outcome`.
void apply_settings(const Request& request, const Settings& settings, std::vector<Input>& inputs, Outcome& outcome) {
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
    outcome.guesses.push_back(input->options.guess);
    if (request.tolerance && !input->options.guess) {
      throw Error("there is no calibration to check for " + io::excerpt(input->name) +
                  "; give it with --guess or in the config");
    }
  }
}

Result replay_with_files(const Request& request, const Settings& settings, std::vector<Input>& inputs,
                         report::Recorder* recorder, Progress& progress, std::size_t threads) {
  StateKeeper state(request.state);
  std::optional<io::OutputFile> history;

  ReplayHooks hooks;
  hooks.trace = recorder;
  hooks.for_each = [&](std::size_t count, const auto& work) { run_side_by_side(count, threads, work); };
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
  io::OpenInputs opened = open(request, settings, progress);
  Outcome outcome;
  apply_settings(request, settings, opened.inputs, outcome);
  // Readers mostly wait, so with a second core each file gets one.
  const std::size_t threads = request.threads > 0 ? request.threads : available_cores();
  read_ahead(opened, request.threads == 0 && threads > 1 ? opened.inputs.size() : threads - 1);
  progress.watch(opened);

  std::optional<report::Recorder> recorder;
  if (!request.report.empty()) recorder = recorder_for(opened.inputs);
  Result result =
      replay_with_files(request, settings, opened.inputs, recorder ? &*recorder : nullptr, progress, threads);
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
  if (recorder) report::write(request.report, subject_of(request, settings, opened, outcome), *recorder);
  return outcome;
} catch (const Progress::Stopped&) {
  return std::nullopt;
}

}  // namespace fastcal::job

#include "job/live_rig.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "io/escape.hpp"
#include "online/warnings.hpp"
#include "write/flags.hpp"
#include "write/state.hpp"

namespace fastcal::job {
namespace {

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (!name.empty() && std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

/// The reference first.
std::vector<std::string> declared_names(const LiveRequest& request, const io::RigConfig& config) {
  std::vector<std::string> names;
  add_once(names, request.reference);
  if (config.reference) add_once(names, config.reference->input.name);
  for (const std::string& name : request.names) add_once(names, name);
  if (names.empty() && !config.sensors.empty()) throw Error("the config names no reference; give it with --reference");
  for (const io::SensorConfig& sensor : config.sensors) add_once(names, sensor.input.name);
  return names;
}

}  // namespace

LiveRig::LiveRig(const LiveRequest& request, std::function<void(const Estimate&)> on_update)
    : settings_(request.tuning), state_(request.state), on_update_(std::move(on_update)) {
  std::vector<std::string> names = declared_names(request, settings_.config());
  takes_newcomers_ = names.size() < 2;
  if (!takes_newcomers_) {
    settings_.check_names(names);
  } else if (!request.state.path.empty()) {
    for (const std::string& name : io::saved_sensor_names(request.state.path)) add_once(names, name);
  }
  if (!names.empty()) start(names);
}

void LiveRig::start(const std::vector<std::string>& names) {
  settings_.check_reference(names.front());
  settings_.check_earlier_reference(names.front());
  calibrator_.emplace(settings_.options_for(names.front()));
  names_ = {names.front()};
  was_heard_ = {false};
  for (auto name = names.begin() + 1; name != names.end(); ++name) add_sensor(*name);
  state_.resume(*calibrator_);
  calibrator_->on_update(on_update_);
}

SensorId LiveRig::add_sensor(const std::string& name) {
  const SensorId sensor = calibrator_->add_sensor(name, settings_.sensor_options(name));
  names_.push_back(name);
  was_heard_.push_back(false);
  return sensor;
}

void LiveRig::meet(std::string_view name) {
  if (!calibrator_) start({std::string(name)});
}

void LiveRig::add(const io::LiveSample& pose) {
  meet(pose.name);
  std::optional<SensorId> sensor = calibrator_->find_sensor(pose.name);
  if (!sensor && !takes_newcomers_) {
    throw Error(fmt::format("{} is not on the rig, which has {}", io::excerpt(pose.name), fmt::join(names_, ", ")));
  }
  if (!sensor) sensor = add_sensor(std::string(pose.name));

  if (!pose.lost) {
    add_observation(*calibrator_, *sensor, pose.kind, pose.observation);
  } else {
    calibrator_->add_gap(*sensor);
  }
  was_heard_[static_cast<std::size_t>(*sensor)] = true;
  has_unsaved_poses_ = true;
}

void LiveRig::save() {
  if (!has_unsaved_poses_) return;
  state_.save(*calibrator_);
  has_unsaved_poses_ = false;
}

void LiveRig::save_if_due() {
  if (state_.is_due()) save();
}

Result LiveRig::result() const {
  Result result = calibrator_ ? result_of(Rig::of(*calibrator_), io::spell_as_flag) : Result{};
  Findings findings;
  const auto warn_unheard = [&](const std::string& name) {
    findings.push_back({Code::silent, name, "no pose came from " + io::excerpt(name)});
  };
  for (std::size_t i = 0; i < names_.size(); ++i) {
    if (!was_heard_[i]) warn_unheard(names_[i]);
  }
  if (const std::optional<std::string> unknown = settings_.unknown_name(names_)) warn_unheard(*unknown);
  if (result.sensors.empty()) findings.push_back({Code::no_samples, "", "poses from at least two sensors are needed"});
  add_diagnostics(findings, result);
  return result;
}

}  // namespace fastcal::job

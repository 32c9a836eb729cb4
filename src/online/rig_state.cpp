// Saves and restores a Calibrator.

#include "model/text.hpp"
#include "online/rig.hpp"
#include "state/envelope.hpp"

namespace fastcal {
namespace {

void visit_names(Archive& archive, std::vector<std::string>& names) {
  archive.require(archive.block("names", [&](Archive& block) {
    auto count = static_cast<Index>(names.size());
    block.within(count, 1, kMaxSensors);
    names.resize(static_cast<std::size_t>(count));
    for (std::string& name : names) block(name);
  }));
}

/// The options that give the state its shape. Any other may change between runs.
void visit_shape(Archive& archive, const Options& options) {
  const auto same = [&](const char* name, Index present) {
    Index saved = present;
    archive(saved);
    if (saved == present) return;
    throw Error("the state was saved with " + std::string(name) + " = " + std::to_string(saved) + ", not " +
                std::to_string(present) + ": use that value, or another state");
  };
  same("window_size", options.window_size);
  same("queue_size", options.queue_size);
  same("robust", options.robust ? 1 : 0);
  same("keep_evidence", options.keep_evidence ? 1 : 0);
}

[[noreturn]] void refuse_unit(const std::string& sensor, const std::string& saved, double present) {
  throw Error("the state was saved with the positions of '" + sensor + "' in " + saved +
              ", and they are now said to be in units of " + rounded(present, 9) +
              " m. What it learned does not hold in another unit: keep the unit as it was, or start a new state");
}

/// An older state does not say its units, but shows where it took another for the metre.
bool was_unconverted(const Rig& rig, std::size_t sensor, double unit_m) {
  if (sensor == 0) return rig.size() > 1 && rig.driver(1).problem().metre() != 1.0;
  const Estimate& estimate = rig.driver(sensor).estimate();
  return estimate.scale_sigma && std::abs(std::log(estimate.scale / unit_m)) < std::abs(std::log(estimate.scale));
}

/// Lengths are stored as they were after conversion, so the conversion must stay the same.
void visit_unit(Archive& archive, const Rig& rig, std::size_t sensor) {
  const double present =
      stated_unit(rig.options(), sensor == 0 ? nullptr : &rig.driver(sensor).sensor_options()).value_or(1.0);
  double saved = present;
  const bool is_known = archive.block("unit " + rig.name(sensor), [&](Archive& block) { block(saved); });
  if (saved != present)
    refuse_unit(rig.name(sensor), saved == 1.0 ? "their own unit" : "units of " + rounded(saved, 9) + " m", present);
  if (!is_known && present != 1.0 && was_unconverted(rig, sensor, present))
    refuse_unit(rig.name(sensor), "their own unit", present);
}

void visit_sensors(Archive& archive, Rig& rig) {
  archive.require(archive.block("shape", [&](Archive& block) { visit_shape(block, rig.options()); }));
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) {
    auto kind = static_cast<Index>(rig.stream(sensor).kind());
    if (!archive.reading() && kind == 0) continue;
    archive.block("kind " + rig.name(sensor),
                  [&](Archive& block) { block.within(kind, 0, static_cast<Index>(SensorKind::gyro)); });
    rig.set_kind(sensor, static_cast<SensorKind>(kind));
  }
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) {
    archive.block("stream " + rig.name(sensor), [&](Archive& block) { rig.stream(sensor).visit(block); });
    if (sensor > 0)
      archive.block("sensor " + rig.name(sensor), [&](Archive& block) { rig.driver(sensor).visit(block); });
  }
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) visit_unit(archive, rig, sensor);
}

std::vector<std::string> names_of(const Rig& rig) {
  std::vector<std::string> names;
  names.reserve(rig.size());
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) names.push_back(rig.name(sensor));
  return names;
}

std::string describe(const std::vector<std::string>& names) {
  std::string text = "reference '" + names.front() + "'";
  for (std::size_t i = 1; i < names.size(); ++i) text += (i == 1 ? " with '" : ", '") + names[i] + "'";
  return text;
}

}  // namespace

std::string Calibrator::save() const {
  Archive archive;
  std::vector<std::string> names = names_of(*rig_);
  visit_names(archive, names);
  visit_sensors(archive, *rig_);
  return seal_state(archive.written());
}

// Into a blank rig, so that a refusal changes nothing. The sensors may have been added in another order.
void Calibrator::restore(std::string_view state) {
  std::unique_ptr<Rig> blank = rig_->changeable().blank();
  const std::string payload = open_state(state);
  Archive archive(payload);
  std::vector<std::string> saved;
  visit_names(archive, saved);
  const std::vector<std::string> present = names_of(*blank);
  if (saved.front() != present.front() ||
      !std::is_permutation(saved.begin(), saved.end(), present.begin(), present.end())) {
    throw Error("the state is from another rig: it has " + describe(saved) + ", and this one has " + describe(present));
  }
  visit_sensors(archive, *blank);
  blank->reserve_names();
  rig_ = std::move(blank);
}

std::vector<std::string> Calibrator::saved_names(std::string_view state) {
  const std::string payload = open_state(state);
  Archive archive(payload);
  std::vector<std::string> names;
  visit_names(archive, names);
  return names;
}

}  // namespace fastcal

#include "rig.hpp"

#include <bitset>

namespace fastcal {
namespace {

constexpr double kDecisiveSupport = 10.0;  // As a log-likelihood ratio.
constexpr double kSameMomentS = 10.0;      // How far two trackers may differ on when one knock happened.

}  // namespace

Rig::Rig(Options options) : options_(std::move(options)) {
  streams_.push_back({options_.reference, PoseGate(options_.robust)});
}

void Rig::add_sensor(const std::string& name, const SensorOptions& options) {
  auto tracker = std::make_unique<Tracker>(name, options_, options);
  trackers_.reserve(trackers_.size() + 1);
  streams_.push_back({name, PoseGate(options_.robust)});
  trackers_.push_back(std::move(tracker));
  reserve_names();
}

void Rig::reserve_names() {
  std::size_t longest = 0;
  for (const Stream& stream : streams_) longest = std::max(longest, stream.name.size());
  for (const auto& tracker : trackers_) tracker->reserve_names(longest);
}

void Rig::add_pose(std::size_t sensor, Stamp stamp_ns, const Pose& T_world_sensor) {
  Stream& stream = streams_[sensor];
  stream.T_world_sensor = T_world_sensor;
  const PoseGate::Released samples = stream.gate.add(stamp_ns, T_world_sensor, stream.stated_variance);
  if (samples.count == 0) return;
  if (sensor > 0) {
    tracker(sensor).push(Side::sensor, samples);
    return advance(tracker(sensor));
  }
  // All have the samples before any callback can throw.
  for (const auto& each : trackers_) each->push(Side::reference, samples);
  for (const auto& each : trackers_) advance(*each);
}

void Rig::add_motion(std::size_t sensor, Stamp stamp_ns, const Pose& T_previous_current,
                     const Eigen::Vector2d& stated_variance) {
  Stream& stream = streams_[sensor];
  Pose T_world_sensor = stream.T_world_sensor * T_previous_current;
  T_world_sensor.rotation.normalize();
  stream.stated_variance += stated_variance;
  add_pose(sensor, stamp_ns, T_world_sensor);
}

void Rig::advance(Tracker& tracker) {
  for (Tracker::Event event; (event = tracker.advance()) != Tracker::Event::waiting;) {
    if (event == Tracker::Event::changed) {
      find_mover(tracker);
    } else {
      notify(tracker);
    }
  }
}

// If the reference moved, every sensor's calibration shifted by the same transform at the same time.
void Rig::find_mover(Tracker& changed) {
  const double time = changed.estimate().changes.back().time;
  const Pose T_new_old = changed.change_log().T_new_old(changed.estimate().T_reference_sensor());
  std::bitset<kMaxSensors> also_shifted;
  bool blamed_before = false;
  std::size_t unmoved = 0;
  for (std::size_t index = 0; index < trackers_.size(); ++index) {
    const Tracker& other = *trackers_[index];
    if (&other == &changed) continue;
    const std::vector<Change>& changes = other.estimate().changes;
    if (!changes.empty() && changes.back().time > changed.change_log().not_before() - kSameMomentS &&
        other.change_log().not_before() < time + kSameMomentS) {
      blamed_before = blamed_before || changes.back().moved == options_.reference;
      continue;  // It has started afresh since, so its recent motion says nothing.
    }
    const double support = other.support_for(T_new_old, time);
    also_shifted[index] = support > kDecisiveSupport;
    unmoved += support < -kDecisiveSupport ? 1 : 0;
  }

  const bool reference_moved = (blamed_before || also_shifted.any()) && unmoved == 0;
  if (reference_moved || unmoved > 0)
    changed.name_mover(reference_moved ? options_.reference : changed.estimate().name);
  if (!reference_moved) also_shifted.reset();
  for (std::size_t index = 0; index < trackers_.size(); ++index) {
    if (!also_shifted[index]) continue;
    trackers_[index]->accept_change(T_new_old, time);
    trackers_[index]->name_mover(options_.reference);
  }
  notify(changed);
  for (std::size_t index = 0; index < trackers_.size(); ++index) {
    if (also_shifted[index]) notify(*trackers_[index]);
  }
}

void Rig::notify(const Tracker& tracker) {
  if (!callback) return;
  struct Guard {
    bool& flag;
    ~Guard() { flag = false; }
  } const guard{in_callback_ = true};
  callback(tracker.estimate());
}

std::unique_ptr<Rig> Rig::blank() const {
  auto rig = std::make_unique<Rig>(options_);
  for (const auto& tracker : trackers_) rig->add_sensor(tracker->estimate().name, tracker->sensor_options());
  rig->callback = callback;
  return rig;
}

void Rig::visit(std::size_t sensor, Archive& archive) {
  Stream& stream = streams_[sensor];
  stream.gate.visit(archive);
  archive(stream.T_world_sensor, stream.stated_variance);
  if (sensor > 0) tracker(sensor).visit(archive);
  if (archive.reading()) reserve_names();
}

}  // namespace fastcal

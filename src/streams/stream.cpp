#include "streams/stream.hpp"

#include <utility>

#include "model/problem.hpp"
#include "model/text.hpp"

namespace fastcal {

Stream::Stream(const Options& options, const SensorOptions* sensor)
    : screen_(options.robust),
      is_reference_(sensor == nullptr),
      unit_m_(stated_unit(options, sensor)),
      known_metre_(unit_m_ || !screen_ ? 1.0 : 0.0),
      gate_(screen_) {}

void Stream::record(std::size_t samples) {
  recorded_ = std::make_shared<Logs>();
  recorded_->push_back(Track::unbounded(samples));
  repeats_.begin_run();
}

void Stream::release_recorded() {
  if (!recorded_) return;
  auto fresh = std::make_shared<Logs>();
  for (std::size_t log = 1; log <= recorded_->size(); ++log)
    fresh->push_back(Track::unbounded(log == recorded_->size() ? recorded_samples_ : 1));
  recorded_ = std::move(fresh);
  recorded_samples_ = 0;
}

void Stream::set_kind(SensorKind kind) {
  kind_ = kind;
  gate_ = PoseGate(screen_ && !is_inertial(kind));
  if (is_inertial(kind)) known_metre_ = 1.0;
}

bool Stream::add(const Observation& observation) {
  if (observation.after_gap) add_gap();
  if (is_inertial(kind_)) return add_imu(observation.imu());
  T_world_sensor_ = observation.pose();
  if (kind_ == SensorKind::pose && !unit_m_) return pass_on(observation.stamp_ns, observation.values);
  const double unit = unit_m_.value_or(1.0);
  T_world_sensor_.translation *= kind_ == SensorKind::orientation ? 0.0 : unit;
  if (kind_ == SensorKind::position) {
    T_world_sensor_.rotation.setIdentity();
    stated_variance_[0] = std::pow(unit * observation.position_sigma(), 2);
  }
  return pass_on(observation.stamp_ns);
}

bool Stream::add_imu(const ImuSample& sample) {
  const DeadReckoning::Step step = dead_reckoning_.add(sample);
  if (step != DeadReckoning::Step::new_state && step != DeadReckoning::Step::restarted) return false;
  if (step == DeadReckoning::Step::restarted) add_gap();
  T_world_sensor_ = dead_reckoning_.state();
  return pass_on(sample.stamp_ns);
}

bool Stream::add_motion(Stamp stamp_ns, const Pose& T_previous_current, const Eigen::Vector2d& stated_variance) {
  // A message that comes again, or late, was or will be covered by the motions around it.
  if (!gate_.is_late(stamp_ns)) {
    const double unit = unit_m_.value_or(1.0);
    T_world_sensor_ = T_world_sensor_ * Pose(unit * T_previous_current.translation, T_previous_current.rotation);
    T_world_sensor_.rotation.normalize();
    stated_variance_ += stated_variance.cwiseProduct(Eigen::Vector2d(unit * unit, 1.0));
  }
  return pass_on(stamp_ns);
}

// Evidence counts once. A pair is new if either side is, but one reference may serve many runs of a sensor's odometry,
// so it is the sensor's repeats that are dropped.
bool Stream::pass_on(Stamp stamp_ns, const Coordinates& pose) {
  const auto [first, count, new_log] = gate_.add(stamp_ns, pose, stated_variance_);
  Repeats::Seen seen = Repeats::Seen::never;
  for (int i = 0; i < count; ++i) {
    if (!is_reference_) seen = repeats_.add(first[i], new_log);
    if (is_reference_ && known_metre_ == 0.0) units_.add(first[i]);
  }
  if (recorded_) {
    const int kept = seen == Repeats::Seen::in_this_run ? 0 : count;
    append(*recorded_, {first, kept, new_log});
    recorded_samples_ += static_cast<std::size_t>(kept);
  }
  const int fresh = seen == Repeats::Seen::never ? count : 0;
  repeated_ += count - fresh;
  released_ = {first, fresh, new_log};
  return fresh > 0 || new_log;
}

std::string Stream::losses() const {
  std::string dropped;
  const auto list = [&](Index count, const char* one, const char* many) {
    if (count > 0) dropped += (dropped.empty() ? "" : ", ") + counted(count, one, many);
  };
  list(counts().outliers, "pose far off its track", "poses far off its track");
  list(counts().jumps, "jump (a reset or loop closure)", "jumps (resets or loop closures)");
  list(counts().gaps, "gap", "gaps");
  list(counts().late, "repeated or late stamp", "repeated or late stamps");
  list(counts().new_logs, "step back in time", "steps back in time");
  list(repeated_, "pose that it had been given before", "poses that it had been given before");
  return dropped;
}

void Stream::visit(Archive& archive) {
  archive.block("counts", [&](Archive& block) { gate_.visit_counts(block); });
  archive.block("repeats", [&](Archive& block) {
    repeats_.visit(block);
    block(repeated_);
  });
  archive.block(kBuffers, [&](Archive& block) {
    gate_.visit_buffers(block);
    units_.visit(block);
    repeats_.visit_buffers(block);
    block(T_world_sensor_, stated_variance_);
    if (is_inertial(kind_)) dead_reckoning_.visit(block);
  });
}

}  // namespace fastcal

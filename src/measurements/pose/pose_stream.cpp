#include "measurements/pose/pose_stream.hpp"

#include <utility>

#include "model/problem.hpp"
#include "model/text.hpp"

namespace fastcal {

PoseStream::PoseStream(const Options& options, const SensorOptions* sensor)
    : PoseStream(options.robust, sensor == nullptr, stated_unit(options, sensor)) {}

PoseStream::PoseStream(bool screen, bool is_reference, std::optional<double> unit_m)
    : is_reference_(is_reference), unit_m_(unit_m), known_metre_(unit_m || !screen ? 1.0 : 0.0), gate_(screen) {}

std::unique_ptr<Stream> PoseStream::blank() const {
  return std::unique_ptr<Stream>(new PoseStream(gate_.screens(), is_reference_, unit_m_));
}

void PoseStream::record(std::size_t samples) {
  recorded_.push_back(Track::unbounded(samples));
  repeats_.begin_run();
}

bool PoseStream::add_pose(Stamp stamp_ns, const Pose& T_world_sensor) {
  T_world_sensor_ = T_world_sensor;
  if (unit_m_) T_world_sensor_.translation *= *unit_m_;
  return pass_on(stamp_ns);
}

bool PoseStream::add_motion(Stamp stamp_ns, const Pose& T_previous_current, const Eigen::Vector2d& stated_variance) {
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
bool PoseStream::pass_on(Stamp stamp_ns) {
  released_ = gate_.add(stamp_ns, T_world_sensor_, stated_variance_);
  Repeats::Seen seen = Repeats::Seen::never;
  for (const Sample& sample : released_) {
    if (!is_reference_) seen = repeats_.add(sample, released_.new_log);
    if (is_reference_ && known_metre_ == 0.0) units_.add(sample);
  }
  if (!recorded_.empty())
    append(recorded_, {released_.first, seen == Repeats::Seen::in_this_run ? 0 : released_.count, released_.new_log});
  if (seen != Repeats::Seen::never) repeated_ += std::exchange(released_.count, 0);
  return released_.count > 0 || released_.new_log;
}

std::string PoseStream::losses() const {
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

void PoseStream::visit(Archive& archive) {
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
  });
}

}  // namespace fastcal

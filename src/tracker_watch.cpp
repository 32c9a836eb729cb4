// What a tracker watches besides the mount: units, clocks, drifting scale, and changes that other sensors report.

#include "tracker.hpp"

namespace fastcal {
namespace {

constexpr double kMillimetres = 1000.0;
constexpr double kImplausibleSpeed = 150.0;  // In metres per second it would be 540 km/h: the unit is millimetres.
constexpr double kScaleSlack = 0.15;         // A scale this near 1000 says the same...
constexpr double kSlowestSpeed = 5.0;        // ...unless the robot would then barely move.
constexpr double kSpeedGain = 0.1;
constexpr double kClearTravel = 0.5;  // Times the noise. With less, the sensors only jittered.
constexpr double kSameClock = 1.0;    // Seconds. The live search and the estimate cover this much.

}  // namespace

// Lengths in the options are metres, so a reference in millimetres has to be recognised.
void Tracker::watch_units(const Keyframe& keyframe) {
  const Index row = recent_.end() - 1;
  if (problem_.metre == kMillimetres || !keyframe.joined || row == 0) return;
  const double seconds = keyframe.time - recent_.time(row - 1);
  if (!(seconds > 0.0)) return;
  const double speed = recent_.motion(0, row).reference.linear.norm() / seconds;
  speed_ += kSpeedGain * (std::min(speed, 2.0 * kImplausibleSpeed) - speed_);
  const double scale = agreement_.rigid() ? estimate_.scale : 1.0;
  const bool by_scale = std::abs(scale / kMillimetres - 1.0) < kScaleSlack && speed_ > kSlowestSpeed;
  if (speed_ < kImplausibleSpeed && !by_scale) return;
  problem_.metre = kMillimetres;
  pairing_.set_spacing(spacing_of(*options_, problem_.metre));
  restart();
}

void Tracker::watch_clock() {
  if (const std::optional<double> lag = pairing_.lag()) step_clock(*lag);
}

void Tracker::set_clock(double offset) {
  const bool fresh = recent_.end() == 0;
  if (problem_.offset_free && (fresh || std::abs(offset - model_.parameters.offset) > kSameClock)) step_clock(offset);
}

void Tracker::step_clock(double offset) {
  problem_.anchor.offset = offset;
  pairing_.step_offset(offset);
  if (!established() || !assessment_.offset_estimated) return restart();
  // The clock stepped under a good calibration. Only the rows paired since then are spoilt.
  restate(offset - model_.parameters.offset, 1.0);
  origin_ = reviewed_ = recent_.end();
  memory_.skip(recent_);
  alarm_.clear();
  offset_drift_.clear();
  agreement_ = {};
}

void Tracker::follow_drift(const Evidence& fresh) {
  const double offset = assessment_.offset_estimated ? offset_drift_.update(fresh, assessment_.inflation) : 0.0;
  const bool travelled = fresh.witnessed()(kScale, kScale) > kClearTravel * fresh.noise(kScale, kScale);
  const double log_scale = problem_.scale_free && travelled ? scale_drift_.update(fresh, assessment_.inflation) : 0.0;
  if (offset != 0.0 || log_scale != 0.0) restate(offset, std::exp(log_scale));
}

void Tracker::restate(double offset, double factor) {
  model_.parameters.offset += offset;
  model_.parameters.scale *= factor;
  memory_.restate(offset, factor);
}

Incumbent Tracker::incumbent() const {
  return {recent_, origin_, problem_, model_.parameters, model_.noise, assessment_};
}

Index Tracker::first_row_from(double time) const {
  const Index oldest = std::max(origin_, recent_.begin());
  Index row = recent_.end();
  while (row > oldest && recent_.time(row - 1) >= time) --row;
  return row;
}

double Tracker::support_for(const Pose& T_new_old, double time) const {
  if (!established()) return 0.0;
  Parameters rival = model_.parameters;
  rival.T_reference_sensor = T_new_old * rival.T_reference_sensor;
  return advantage(incumbent(), rival, first_row_from(time));
}

void Tracker::accept_change(const Pose& T_new_old, double time) {
  Parameters initial = model_.parameters;
  initial.T_reference_sensor = T_new_old * initial.T_reference_sensor;
  begin_after_change(std::min(first_row_from(time), recent_.end() - 1), initial);
}

void Tracker::trace_keyframe(const Keyframe& keyframe, const std::optional<SegmentQueue::Entry>& admitted) const {
  const Motion step = keyframe.joined ? recent_.motion(0, recent_.end() - 1) : Motion{};
  const Twist residual = Comparer(model_.parameters).accounts(step).residual();
  trace_->keyframe(trace_index_, {keyframe.time, to_pose(keyframe.reference.pose), to_pose(keyframe.sensor.pose),
                                  !keyframe.joined, residual.linear.norm(), residual.angular.norm() / kDegree,
                                  memory_.window_entropy(), memory_.queue_entropy(problem_.metre)});
  if (!admitted) return;
  const Segment& segment = admitted->segment;
  const Index first = std::max(segment.end - options_->window_size - 1, recent_.begin());
  trace_->segment(trace_index_, recent_.time(first), recent_.time(segment.end - 1), segment.entropy);
}

}  // namespace fastcal

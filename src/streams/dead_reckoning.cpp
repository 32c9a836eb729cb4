#include "streams/dead_reckoning.hpp"

#include <utility>

#include "geometry/hot.hpp"
#include "geometry/rotation.hpp"
#include "streams/pose_gate.hpp"

namespace fastcal {
namespace {

constexpr Stamp kStateInterval = 9'000'000;  // Integrals are smooth enough to be kept at 100 Hz.
// Between two samples the motion is taken to change linearly, which holds for a few periods and for a moment.
constexpr double kBridgedSeconds = 0.05;

}  // namespace

// Some loggers fill a dropout with a straight line. Noise keeps real rates off it, on three axes at once.
bool DeadReckoning::is_filled_in(const Vector3& rate) {
  constexpr double kRounding = 1e-6;  // Of the change between two samples.
  const Vector3 change = rate - std::exchange(given_rate_, rate);
  const Vector3 bend = change - std::exchange(given_change_, change);
  return (bend.array().abs() < kRounding * change.array().abs()).all();
}

FASTCAL_HOT DeadReckoning::Step DeadReckoning::add(const ImuSample& sample) {
  const bool begins = samples_ == 0 || PoseGate::starts_new_log(last_.stamp_ns, sample.stamp_ns);
  if (!begins && sample.stamp_ns <= last_.stamp_ns) return Step::late;
  if (is_filled_in(sample.angular_velocity) && !begins) return Step::filled_in;
  const double dt = to_seconds(sample.stamp_ns - last_.stamp_ns);
  const double longest = samples_ > 1 ? std::max(kBridgedSeconds, kGapPeriods * period_) : dt;
  if (begins) {
    samples_ = 0;
  } else {
    period_ += (std::min(dt, longest) - period_) * (1.0 / static_cast<double>(std::min(samples_, kAveraged)));
  }
  ++samples_;

  const bool restarts = begins || dt > longest;
  if (restarts) {
    state_ = {};
    last_force_ = sample.specific_force;
  } else {
    // The second term is the coning of a rate that changes linearly.
    const Vector3 turn = 0.5 * dt * (last_.angular_velocity + sample.angular_velocity) +
                         dt * dt * (1.0 / 12.0) * last_.angular_velocity.cross(sample.angular_velocity);
    state_.rotation = renormalised(state_.rotation * small_turn(turn));
    const Vector3 force = state_.rotation * sample.specific_force;
    state_.translation += 0.5 * dt * (last_force_ + force);
    last_force_ = force;
  }
  last_ = sample;
  if (!restarts && sample.stamp_ns - state_ns_ < kStateInterval) return Step::integrated;
  state_ns_ = sample.stamp_ns;
  return restarts ? Step::restarted : Step::new_state;
}

void DeadReckoning::visit(Archive& archive) {
  archive.stamp(last_.stamp_ns);
  archive.stamp(state_ns_);
  archive(state_, last_.angular_velocity, last_force_, period_, samples_, given_rate_, given_change_);
}

}  // namespace fastcal

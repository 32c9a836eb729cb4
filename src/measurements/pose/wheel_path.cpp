#include "measurements/pose/wheel_path.hpp"

#include <utility>

namespace fastcal {

// Wheels turn only about their own z, so the corrected orientation is q · exp(heading_error z).
void WheelPath::correct(const TurnFaults& faults, Keyframe& keyframe) {
  const std::optional<Side> side = faults.wheels();
  if (!side) {
    if (std::exchange(active_, false)) keyframe.joined = false;
    return;
  }
  Snapshot& wheels = side == Side::reference ? keyframe.reference : keyframe.sensor;
  const Coordinates measured = wheels.pose;
  const Quaternion q(&measured[3]);
  const Vector3 up = q * Vector3::UnitZ();
  const Vector3 factors = faults.correction();
  if (active_ && keyframe.joined) {
    const Quaternion before(&measured_[3]);
    const Vector3 step = measured.head<3>() - measured_.head<3>();
    const double distance = std::copysign(step.norm(), step.dot(q * Vector3::UnitX()));
    const double turn = factors.dot(Vector3(log_rotation(before.conjugate() * q).z(), distance, keyframe.time - time_));
    position_ += exp_rotation((heading_error_ + 0.5 * turn) * up) * step;
    heading_error_ += turn;
  } else {
    position_ = measured.head<3>();
    heading_error_ = 0.0;
  }
  active_ = true;
  measured_ = measured;
  time_ = keyframe.time;

  const Quaternion error = exp_rotation(heading_error_ * up);
  const Quaternion rate(&wheels.rate[3]);
  const Vector3 velocity = wheels.rate.head<3>();
  const double spin = factors.dot(Vector3(2.0 * (q.conjugate() * rate).z(), velocity.dot(q * Vector3::UnitX()), 1.0));
  const Quaternion corrected = error * q;
  wheels.pose << position_, corrected.coeffs();
  wheels.rate << error * velocity,
      (error * rate).coeffs() + (corrected * Quaternion(0.0, 0.0, 0.0, 0.5 * spin)).coeffs();
}

TurnFaults correct_turns(std::vector<Keyframe>& keyframes) {
  TurnFaults faults(false);
  for (const Keyframe& keyframe : keyframes) faults.add(keyframe);
  faults.fit();
  WheelPath path;
  for (Keyframe& keyframe : keyframes) path.correct(faults, keyframe);
  return faults;
}

}  // namespace fastcal

#include "measurements/inertial/preintegration.hpp"

#include <utility>

#include "geometry/hot.hpp"

namespace fastcal {

// By trapezoids, in the frame of the track. The sums are turned into the IMU's axes at the end.
FASTCAL_HOT bool preintegrate(const Track& imu, Index cursor, const Keyframe& from, const Keyframe& to, double seconds,
                              Preintegration& result) {
  const Stamp from_ns = shift(to_stamp(from.time), -to_stamp(from.offset));
  Index next = imu.after(from_ns, cursor);
  if (next == imu.begin()) return false;

  Preintegration sum;
  const Pose first = to_pose(from.sensor.pose);
  const Matrix3 R_track_first = first.rotation.toRotationMatrix();
  Matrix3 R = R_track_first;
  for (double time = 0.0; time < seconds; ++next) {
    const double until = next < imu.end() ? std::min(to_seconds(imu[next].stamp_ns - from_ns), seconds) : seconds;
    const Pose state = to_pose(until < seconds ? imu[next].pose : to.sensor.pose);
    const double half = 0.5 * (until - std::exchange(time, until));
    const Preintegration before = sum;
    const Matrix3 R_before = std::exchange(R, state.rotation.toRotationMatrix());
    sum.once += half * (R_before + R);
    sum.twice += half * (before.once + sum.once);
    sum.velocity = state.translation - first.translation;
    sum.position += half * (before.velocity + sum.velocity);
    sum.velocity_by_gyro += skew(0.5 * (sum.velocity - before.velocity)) * (before.once + sum.once);
    sum.position_by_gyro += half * (before.velocity_by_gyro + sum.velocity_by_gyro);
  }
  const Matrix3 back = R_track_first.transpose();
  result = {back * sum.velocity, back * sum.position,         back * sum.once,
            back * sum.twice,    back * sum.velocity_by_gyro, back * sum.position_by_gyro};
  return true;
}

}  // namespace fastcal

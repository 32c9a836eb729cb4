#pragma once

// Raw frames in, poses and keyframes out.

#include "geometry/rotation.hpp"
#include "raw/sensor_track.hpp"
#include "raw/source.hpp"

namespace fastcal::io {

/// One sensor's odometry. `take` may run on another thread than `wants` and `miss`, and later.
class Odometry : public RawSink {
 public:
  /// Call once, after the last frame.
  virtual SensorTrack finish() = 0;
  /// Live, in place of that: call it after each frame. It gives the poses that have settled since the last call, and
  /// keeps none of them.
  virtual std::vector<Observation> take_poses() { return {}; }
  /// Live, of a camera: what it has seen of its lens, and its images' damage.
  virtual const CameraTrack* camera_so_far() { return nullptr; }
};

/// Whether a sensor has left its place by more than matching errs.
inline bool has_moved(const Pose& T_first_now) {
  constexpr double kStillM = 0.03;
  constexpr double kStillRad = 0.4 * kDegree;
  return T_first_now.translation.norm() > kStillM || log_rotation(T_first_now.rotation).norm() > kStillRad;
}

/// Whether these poses stay as near their first as odometry does at rest. Its heading may drift, with a gyro.
inline bool is_parked(const Spool<Observation>& poses) {
  constexpr double kParkedM = 0.1;
  const Vector3 start = poses.empty() ? Vector3::Zero() : poses.front().position();
  return std::none_of(poses.begin(), poses.end(),
                      [&](const Observation& one) { return (one.position() - start).norm() > kParkedM; });
}

}  // namespace fastcal::io

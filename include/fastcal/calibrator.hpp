#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fastcal/error.hpp"
#include "fastcal/options.hpp"
#include "fastcal/pose.hpp"
#include "fastcal/result.hpp"

namespace fastcal {

/// A sensor of one calibrator: the reference is 0, the others follow in the order they were added.
enum class SensorId : std::size_t {};

/// The most sensors a rig may have, the reference included.
inline constexpr std::size_t kMaxSensors = 64;

/// The online estimator. Time and memory per pose are bounded, and adding a pose allocates nothing.
///
/// Threads: a calibrator starts none and takes no lock. Calls on one calibrator must not overlap, unless all are
/// const; separate calibrators are independent. The callback runs inside the call that added the pose. It may read
/// the calibrator, and gets an Error if it tries to feed it or to add to it.
///
/// A call with bad input throws Error and changes nothing.
class Calibrator {
 public:
  explicit Calibrator(const Options& options = {});
  Calibrator(Calibrator&& other) noexcept;
  Calibrator& operator=(Calibrator&& other) noexcept;
  ~Calibrator();

  SensorId add_sensor(const std::string& name, const SensorOptions& options = {});
  [[nodiscard]] static constexpr SensorId reference() { return SensorId{0}; }
  [[nodiscard]] std::optional<SensorId> find_sensor(std::string_view name) const;

  /// Called after each update of a sensor's estimate, a detected change included. Replaces the previous callback.
  void on_update(std::function<void(const Estimate&)> callback);

  /// Each sensor's poses come in time order; different sensors may interleave in any order within `max_delay_s`.
  /// A repeated or slightly late stamp is skipped, and a stamp far in the past starts a new log.
  void add_pose(SensorId sensor, Stamp stamp_ns, const Pose& T_world_sensor);

  /// The motion since this sensor's previous stamp; a sensor's first motion only marks where it starts.
  /// A covariance lowers the weight of motions that it says are noisier than the noise learned from the data.
  void add_motion(SensorId sensor, Stamp stamp_ns, const Pose& T_previous_current,
                  const std::optional<Matrix6>& covariance = std::nullopt);

  // A sensor's first sample settles its kind, and may allocate. One sensor of each pair must give poses, except that
  // orientations may also be compared with orientations or with an IMU.

  /// In rad/s and m/s², in the IMU's own axes. Without a specific force it is a gyro, and its position is held.
  void add_imu(SensorId sensor, Stamp stamp_ns, const Eigen::Vector3d& angular_velocity,
               const std::optional<Eigen::Vector3d>& specific_force = std::nullopt);
  /// Of an antenna or a marker, in any Cartesian frame; its rotation is held. A fix counts less when its `sigma` is
  /// above the noise learned from the data.
  void add_position(SensorId sensor, Stamp stamp_ns, const Eigen::Vector3d& position, double sigma = 0.0);
  /// Of an attitude sensor; its position is held.
  void add_orientation(SensorId sensor, Stamp stamp_ns, const Quaternion& R_world_sensor);

  /// Tracking was lost: no motion is taken between this sensor's last pose and its next.
  void add_gap(SensorId sensor);

  /// Changes `SensorOptions::memory_s` while running.
  void set_memory(SensorId sensor, double memory_s);

  /// Forgets all that was learned, and keeps the sensors, their options and the callback.
  void reset();

  /// The newest estimate. The reference is valid until the next call that is not const.
  [[nodiscard]] const Estimate& estimate(SensorId sensor) const;
  /// Every estimate, with warnings.
  [[nodiscard]] Result result() const;

  /// The whole state as versioned, checksummed bytes.
  [[nodiscard]] std::string save() const;
  /// Resumes from `save()` of a calibrator with the same sensor names, `window_size`, `queue_size`, `robust` and
  /// `keep_evidence`. Damaged bytes or another rig's are refused.
  void restore(std::string_view state);
  /// The sensors of a saved state, the reference first.
  static std::vector<std::string> saved_names(std::string_view state);

 private:
  friend class Rig;
  std::unique_ptr<class Rig> rig_;
};

}  // namespace fastcal

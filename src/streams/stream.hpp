#pragma once

#include <memory>

#include <string>
#include "fastcal/options.hpp"
#include "streams/dead_reckoning.hpp"
#include "streams/pose_gate.hpp"
#include "streams/repeats.hpp"
#include "streams/unit_watch.hpp"

namespace fastcal {

enum class Side { reference, sensor };

/// A sensor's samples as a track, through a gate. What the sensor lacks is zero or the identity, and an IMU is
/// integrated. The reference's stream serves every other sensor.
class Stream {
 public:
  /// `sensor` is null for the reference.
  Stream(const Options& options, const SensorOptions* sensor);

  [[nodiscard]] SensorKind kind() const { return kind_; }
  /// Only while it has received nothing.
  void set_kind(SensorKind kind);

  // Each is true if samples were released.
  bool add(const Observation& observation);
  /// `stated_variance` is of this motion's translation and rotation.
  bool add_motion(Stamp stamp_ns, const Pose& T_previous_current, const Eigen::Vector2d& stated_variance);

  /// By the last pose.
  [[nodiscard]] const PoseGate::Released& released() const { return released_; }
  [[nodiscard]] const PoseGate::Counts& counts() const { return gate_.counts(); }
  /// All that was released since `record`. It changes no more after `release_recorded`.
  [[nodiscard]] std::shared_ptr<const Logs> recorded() const { return recorded_; }

  /// Keeps all from now on. About this many will come.
  void record(std::size_t samples);
  [[nodiscard]] std::size_t recorded_samples() const { return recorded_samples_; }
  /// Keeps only what comes from now on, in as many logs as before.
  void release_recorded();
  /// Its units in a metre, after any conversion.
  [[nodiscard]] double metre() const { return known_metre_ > 0.0 ? known_metre_ : units_.metre(); }
  void set_metre(double units) { known_metre_ = known_metre_ > 0.0 ? known_metre_ : units; }

  /// Tracking was lost before the next sample.
  void add_gap() { gate_.add_gap(); }
  /// What was left out, for the user; empty when nothing was.
  [[nodiscard]] std::string losses() const;
  void visit(Archive& archive);

 private:
  bool add_imu(const ImuSample& sample);
  bool pass_on(Stamp stamp_ns, const Coordinates& pose);
  bool pass_on(Stamp stamp_ns) { return pass_on(stamp_ns, to_coordinates(T_world_sensor_)); }

  SensorKind kind_ = SensorKind::pose;
  bool screen_;
  bool is_reference_;
  std::optional<double> unit_m_;
  double known_metre_;  ///< Zero while it has to be watched for.
  UnitWatch units_;
  Repeats repeats_;
  Index repeated_ = 0;
  DeadReckoning dead_reckoning_;
  PoseGate gate_;
  PoseGate::Released released_;
  Pose T_world_sensor_;  ///< The newest, which motions build on.
  Eigen::Vector2d stated_variance_ = Eigen::Vector2d::Zero();
  std::shared_ptr<Logs> recorded_;
  std::size_t recorded_samples_ = 0;
};

}  // namespace fastcal

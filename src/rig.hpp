#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "fastcal/calibrator.hpp"
#include "tracker.hpp"

namespace fastcal {

/// What stands behind a Calibrator: a cleaned stream for each sensor, and a tracker for each but the reference.
/// Sensors are indexed as by SensorId, and the arguments have been checked.
class Rig {
 public:
  static Rig& of(Calibrator& calibrator) { return *calibrator.rig_; }

  explicit Rig(Options options);

  void add_sensor(const std::string& name, const SensorOptions& options);
  void add_pose(std::size_t sensor, Stamp stamp_ns, const Pose& T_world_sensor);
  /// `stated_variance` is of this motion's translation and rotation.
  void add_motion(std::size_t sensor, Stamp stamp_ns, const Pose& T_previous_current,
                  const Eigen::Vector2d& stated_variance);
  void add_gap(std::size_t sensor) { streams_[sensor].gate.add_gap(); }

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] std::size_t size() const { return streams_.size(); }
  [[nodiscard]] const std::string& name(std::size_t sensor) const { return streams_[sensor].name; }
  [[nodiscard]] const PoseGate::Counts& counts(std::size_t sensor) const { return streams_[sensor].gate.counts(); }
  [[nodiscard]] const Tracker& tracker(std::size_t sensor) const { return *trackers_[sensor - 1]; }
  Tracker& tracker(std::size_t sensor) { return *trackers_[sensor - 1]; }
  [[nodiscard]] bool in_callback() const { return in_callback_; }

  /// The same sensors, options and callback, with nothing learned.
  [[nodiscard]] std::unique_ptr<Rig> blank() const;
  /// Of one sensor, in the state format.
  void visit(std::size_t sensor, Archive& archive);

  std::function<void(const Estimate&)> callback;

 private:
  struct Stream {
    std::string name;
    PoseGate gate;
    Pose T_world_sensor{};  ///< The newest, which relative motions build on.
    Eigen::Vector2d stated_variance = Eigen::Vector2d::Zero();
  };

  void advance(Tracker& tracker);
  void find_mover(Tracker& changed);
  void notify(const Tracker& tracker);
  void reserve_names();

  Options options_;
  std::vector<Stream> streams_;
  std::vector<std::unique_ptr<Tracker>> trackers_;
  bool in_callback_ = false;
};

}  // namespace fastcal

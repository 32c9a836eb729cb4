#pragma once

#include "measurements/kind.hpp"
#include "measurements/pose/pose_gate.hpp"
#include "measurements/pose/repeats.hpp"
#include "measurements/pose/unit_watch.hpp"

namespace fastcal {

/// A sensor's odometry, as poses or as motions, through a gate.
class PoseStream final : public Stream {
 public:
  /// `sensor` is null for the reference.
  PoseStream(const Options& options, const SensorOptions* sensor);

  // Each is true if samples were released.
  bool add_pose(Stamp stamp_ns, const Pose& T_world_sensor);
  /// `stated_variance` is of this motion's translation and rotation.
  bool add_motion(Stamp stamp_ns, const Pose& T_previous_current, const Eigen::Vector2d& stated_variance);

  /// By the last pose.
  [[nodiscard]] const PoseGate::Released& released() const { return released_; }
  [[nodiscard]] const PoseGate::Counts& counts() const { return gate_.counts(); }
  /// All that was released since `record`.
  [[nodiscard]] const Logs& recorded() const { return recorded_; }

  /// Keeps all from now on. About this many will come.
  void record(std::size_t samples);
  /// Its units in a metre, after any conversion.
  [[nodiscard]] double metre() const { return known_metre_ > 0.0 ? known_metre_ : units_.metre(); }
  void set_metre(double units) { known_metre_ = known_metre_ > 0.0 ? known_metre_ : units; }

  [[nodiscard]] std::unique_ptr<Stream> blank() const override;
  void add_gap() override { gate_.add_gap(); }
  [[nodiscard]] std::string losses() const override;
  void visit(Archive& archive) override;

 private:
  PoseStream(bool screen, bool is_reference, std::optional<double> unit_m);
  bool pass_on(Stamp stamp_ns);

  bool is_reference_;
  std::optional<double> unit_m_;
  double known_metre_;  ///< Zero while it has to be watched for.
  UnitWatch units_;
  Repeats repeats_;
  Index repeated_ = 0;
  PoseGate gate_;
  PoseGate::Released released_;
  Pose T_world_sensor_;  ///< The newest, which motions build on.
  Eigen::Vector2d stated_variance_ = Eigen::Vector2d::Zero();
  Logs recorded_;
};

}  // namespace fastcal

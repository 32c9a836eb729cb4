#pragma once

#include <utility>
#include <vector>

#include "estimation/persistence.hpp"
#include "fastcal/result.hpp"
#include "geometry/rotation.hpp"
#include "streams/keyframer.hpp"
#include "streams/stream.hpp"

namespace fastcal {

/// Estimates how the two odometries' turns differ systematically. About the main axis of turning, one of them reports
///   turn_scale · (the other's turn) + veer · distance + yaw_drift · time,
/// which needs no mount. The lever arm is measured by the turn, so it matters which is right. Wheel odometry is taken
/// to be the one at fault. Between any others the data cannot say.
class TurnFaults {
 public:
  /// A `live` one fits as it goes, in bounded memory.
  explicit TurnFaults(bool live);

  /// Takes the next keyframe, as it was measured.
  void add(const Keyframe& keyframe);
  /// Fits what was added.
  void fit();
  /// Forgets the last half minute or less, which was paired under a wrong clock.
  void drop_newest() { intervals_.clear(), belief_ = earlier_; }
  /// Starts afresh, as on another floor. Since then the corrected turns differ by `log_ratio`, sensor over reference.
  void relearn(double log_ratio);

  /// The side whose poses stay in a plane and never move sideways, if there is one.
  [[nodiscard]] std::optional<Side> wheels() const { return wheels_; }
  /// What to add to a turn of the wheels, as factors of (their turn, their distance, the time). Zero with no wheels.
  [[nodiscard]] Vector3 correction() const;
  /// True, once, when the correction has become known to be far from that of the motions so far.
  bool take_spoilt() { return std::exchange(spoilt_, false); }
  /// The error that remains in the mount, for not knowing which side is at fault.
  [[nodiscard]] Matrix6 mount_covariance(const Pose& T_reference_sensor, const Persistence& persistence,
                                         double unseen_share, double metre) const;
  [[nodiscard]] std::optional<OdometryFaults> report() const;

  void visit(Archive& archive);
  void visit_buffers(Archive& archive);

 private:
  /// Sums over about a second, which stand clear of jitter.
  struct Interval {
    Eigen::Matrix<double, 3, 2> turn = Eigen::Matrix<double, 3, 2>::Zero();  ///< A column for each side.
    Eigen::Matrix<double, 3, 2> travel = Eigen::Matrix<double, 3, 2>::Zero();
    double seconds = 0.0;
    void visit(Archive& archive) { archive(turn, travel, seconds); }
  };
  /// A Gaussian over the three factors.
  struct Belief {
    Vector3 mean = Vector3::Zero();
    Matrix3 information = Matrix3::Zero();
  };

  void close_interval();
  /// Motions were formed under the correction `used`. Are they spoilt?
  void check_correction(const Vector3& used);
  [[nodiscard]] std::optional<Side> find_wheels() const;
  [[nodiscard]] Vector3 sigmas() const;
  [[nodiscard]] Belief regress(const Vector3& axis, const Vector3& other_axis);

  bool live_;
  Coordinates last_reference_ = Coordinates::Zero();
  Coordinates last_sensor_ = Coordinates::Zero();
  double last_time_ = 0.0;
  Interval open_;
  std::vector<Interval> intervals_;  ///< Those not yet part of `earlier_`.
  std::vector<double> scratch_;

  Matrix3 turn_products_ = Matrix3::Zero();                                  ///< Σ a bᵀ
  Eigen::Matrix<double, 4, 2> shape_ = Eigen::Matrix<double, 4, 2>::Zero();  ///< Σ |tilt|, |yaw|, |sideways|, |ahead|
  Eigen::Matrix<double, 3, 3> heading_ = Matrix3::Zero();  ///< Of the reference: Σ u · (0, distance, time)
  double squared_travel_ = 0.0;

  std::optional<Side> wheels_;
  Vector3 axis_ = Vector3::UnitZ();  ///< In the reference's frame, by the right-hand rule for the side at fault.
  Belief earlier_;
  Belief belief_;
  Vector3 applied_ = Vector3::Zero();  ///< Near enough, the correction of the motions so far.
  bool spoilt_ = false;
};

}  // namespace fastcal

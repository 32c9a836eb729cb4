#pragma once

#include "measurements/pose/kernel.hpp"
#include "measurements/pose/motion.hpp"
#include "model/problem.hpp"

namespace fastcal {

/// Each sensor's twist over one motion, in the reference's axes and at the point halfway between the sensors.
///
/// A X = X B says that the two twists are equal, so the residual is their difference:
///   r_t = u_A + ā × t − s R u_B,   r_R = a − R b,   ā = (a + R b) / 2.
/// The Jacobian can be built from either twist. Their mean is the motion, and half their difference is the noise.
struct TwistPair {
  Twist reference;
  Twist sensor;
  double stated_variance = 0.0;  ///< Of the translation residual, as the sensors stated it.

  [[nodiscard]] Twist residual() const {
    return {reference.linear - sensor.linear, reference.angular - sensor.angular};
  }
  [[nodiscard]] Twist mean() const {
    return {0.5 * (reference.linear + sensor.linear), 0.5 * (reference.angular + sensor.angular)};
  }
  /// The smaller twist's squared length and turn, so that an outlier in one stream does not look like motion.
  [[nodiscard]] double distance_squared() const {
    return std::min(reference.linear.squaredNorm(), sensor.linear.squaredNorm());
  }
  [[nodiscard]] double turn_squared() const {
    return std::min(reference.angular.squaredNorm(), sensor.angular.squaredNorm());
  }
};

/// The f of KernelWeights: how many times the base variance this motion's is.
inline double variance_factor(const KernelWeights& weights, const TwistPair& twists, double stated_variance) {
  return std::max(1.0 + weights.per_distance * twists.distance_squared() + weights.per_turn * twists.turn_squared(),
                  weights.per_stated * stated_variance);
}

/// Parameters, prepared for comparing many motions.
class TwistComparer {
 public:
  explicit TwistComparer(const Parameters& parameters)
      : R_(parameters.T_reference_sensor.rotation.toRotationMatrix()),
        halfway_(0.5 * parameters.T_reference_sensor.translation),
        offset_(parameters.offset),
        scale_(parameters.scale) {}

  [[nodiscard]] Vector3 rotated(const Vector3& in_sensor) const { return R_ * in_sensor; }

  [[nodiscard]] TwistPair twists(const Twist& reference, const Twist& sensor) const {
    const Vector3 turn = R_ * sensor.angular;
    return {{reference.linear + reference.angular.cross(halfway_), reference.angular},
            {scale_ * (R_ * sensor.linear) - turn.cross(halfway_), turn}};
  }

  /// Each stream slides half of the way from the offset that the motion was paired under to the present one.
  [[nodiscard]] TwistPair twists(const Motion& motion) const {
    const auto slid = [](const Twist& twist, const Twist& rate, double seconds) -> Twist {
      return {twist.linear + seconds * rate.linear, twist.angular + seconds * rate.angular};
    };
    const double half_lag = 0.5 * (offset_ - motion.offset);
    TwistPair pair = twists(slid(motion.reference, motion.reference_rate, half_lag),
                            slid(motion.sensor, motion.sensor_rate, -half_lag));
    pair.stated_variance = motion.stated_reference_variance + scale_ * scale_ * motion.stated_sensor_variance;
    return pair;
  }

 private:
  Matrix3 R_;
  Vector3 halfway_;
  double offset_;
  double scale_;
};

}  // namespace fastcal

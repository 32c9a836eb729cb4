#pragma once

#include "estimation/kernel.hpp"
#include "estimation/parameters.hpp"
#include "motion/motion.hpp"

namespace fastcal {

/// Each sensor's account of one motion, in the reference's axes and at the point halfway between the sensors.
///
/// A X = X B says that the two accounts are equal, so the residual is their difference:
///   r_t = u_A + ā × t − s R u_B,   r_R = a − R b,   ā = (a + R b) / 2.
/// The Jacobian can be built from either account. Their mean is the motion, and half their difference is the noise.
struct Accounts {
  Twist reference;
  Twist sensor;

  [[nodiscard]] Twist residual() const {
    return {reference.linear - sensor.linear, reference.angular - sensor.angular};
  }
  [[nodiscard]] Twist mean() const {
    return {0.5 * (reference.linear + sensor.linear), 0.5 * (reference.angular + sensor.angular)};
  }
  /// The smaller account's squared length and turn, so that an outlier in one stream does not look like motion.
  [[nodiscard]] double distance_squared() const {
    return std::min(reference.linear.squaredNorm(), sensor.linear.squaredNorm());
  }
  [[nodiscard]] double turn_squared() const {
    return std::min(reference.angular.squaredNorm(), sensor.angular.squaredNorm());
  }
};

/// The f of KernelWeights: how many times the base variance this motion's is.
inline double variance_factor(const KernelWeights& weights, const Accounts& accounts, double stated_variance) {
  return std::max(1.0 + weights.per_distance * accounts.distance_squared() + weights.per_turn * accounts.turn_squared(),
                  weights.per_stated * stated_variance);
}

/// Parameters, prepared for comparing many motions.
class Comparer {
 public:
  explicit Comparer(const Parameters& parameters)
      : R_(parameters.T_reference_sensor.rotation.toRotationMatrix()),
        halfway_(0.5 * parameters.T_reference_sensor.translation),
        offset_(parameters.offset),
        scale_(parameters.scale) {}

  [[nodiscard]] Vector3 rotated(const Vector3& in_sensor) const { return R_ * in_sensor; }

  [[nodiscard]] Accounts accounts(const Twist& reference, const Twist& sensor) const {
    const Vector3 turn = R_ * sensor.angular;
    return {{reference.linear + reference.angular.cross(halfway_), reference.angular},
            {scale_ * (R_ * sensor.linear) - turn.cross(halfway_), turn}};
  }

  /// Each stream slides half of the way from the offset that the motion was paired under to the present one.
  [[nodiscard]] Accounts accounts(const Motion& motion) const {
    const auto slid = [](const Twist& twist, const Twist& rate, double seconds) -> Twist {
      return {twist.linear + seconds * rate.linear, twist.angular + seconds * rate.angular};
    };
    const double half_lag = 0.5 * (offset_ - motion.offset);
    return accounts(slid(motion.reference, motion.reference_rate, half_lag),
                    slid(motion.sensor, motion.sensor_rate, -half_lag));
  }

 private:
  Matrix3 R_;
  Vector3 halfway_;
  double offset_;
  double scale_;
};

}  // namespace fastcal

#include "motion/motion.hpp"

namespace fastcal {
namespace {

constexpr double kMinCosHalfAngle = 0.1;  // 168°.

/// The vector part of p* q, for quaternions that need not be unit.
Vector3 conjugate_product(const Vector3& p, double p_w, const Vector3& q, double q_w) {
  return p_w * q - q_w * p - p.cross(q);
}

/// With m = (p + q) / |p + q| the orientation halfway from p to q, the twist is (m* Δx m, 2 vec(p* q)).
EIGEN_ALWAYS_INLINE bool twist_between(const Coordinates& from, const Coordinates& from_rate, const Snapshot& to,
                                       Twist& twist, Twist& rate) {
  const double cosine = from.tail<4>().dot(to.pose.tail<4>());
  if (std::abs(cosine) < kMinCosHalfAngle) return false;
  const double sign = std::copysign(1.0, cosine);
  const Vector3 p = from.segment<3>(3);
  const Vector3 q = sign * to.pose.segment<3>(3);
  const Vector3 p_rate = from_rate.segment<3>(3);
  const Vector3 q_rate = sign * to.rate.segment<3>(3);
  const double q_w = sign * to.pose[6];
  const double q_w_rate = sign * to.rate[6];
  twist.angular = 2.0 * conjugate_product(p, from[6], q, q_w);
  rate.angular =
      2.0 * (conjugate_product(p_rate, from_rate[6], q, q_w) + conjugate_product(p, from[6], q_rate, q_w_rate));

  const Vector3 m = p + q;
  const double m_w = from[6] + q_w;
  const double normaliser = 2.0 / (m.squaredNorm() + m_w * m_w);
  const auto into_halfway = [&](const Vector3& v) -> Vector3 {
    const Vector3 crossed = normaliser * v.cross(m);
    return v + m_w * crossed + crossed.cross(m);
  };
  const Vector3 halfway_spin = normaliser * conjugate_product(m, m_w, p_rate + q_rate, from_rate[6] + q_w_rate);
  twist.linear = into_halfway(to.pose.head<3>() - from.head<3>());
  rate.linear = into_halfway(to.rate.head<3>() - from_rate.head<3>()) - halfway_spin.cross(twist.linear);
  return true;
}

}  // namespace

Motion motion_between(const Keyframe& from, const Keyframe& to) {
  // The offset may have been refined since `from` was paired: slide its sensor pose to match.
  const Coordinates sensor_from = from.sensor.pose + (from.offset - to.offset) * from.sensor.rate;
  Motion motion;
  if (!twist_between(from.reference.pose, from.reference.rate, to.reference, motion.reference, motion.reference_rate) ||
      !twist_between(sensor_from, from.sensor.rate, to.sensor, motion.sensor, motion.sensor_rate)) {
    return {};
  }
  const Eigen::Vector2d stated = to.reference.stated_variance - from.reference.stated_variance +
                                 to.sensor.stated_variance - from.sensor.stated_variance;
  motion.offset = to.offset;
  motion.stated_translation_variance = stated[0];
  motion.stated_rotation_variance = stated[1];
  motion.weight = 1.0;
  return motion;
}

}  // namespace fastcal

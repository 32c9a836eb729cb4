#include "measurements/pose/motion.hpp"

namespace fastcal {
namespace {

constexpr double kMinCosHalfAngle = 0.1;  // 168°.

/// One number of the reference and the same number of the sensor, so that both are worked on at once.
using Both = double __attribute__((vector_size(16)));

struct BothVectors {
  Both x, y, z;
  BothVectors operator+(const BothVectors& v) const { return {x + v.x, y + v.y, z + v.z}; }
  BothVectors operator-(const BothVectors& v) const { return {x - v.x, y - v.y, z - v.z}; }
  BothVectors operator*(Both s) const { return {x * s, y * s, z * s}; }
  [[nodiscard]] Both dot(const BothVectors& v) const { return x * v.x + y * v.y + z * v.z; }
  [[nodiscard]] BothVectors cross(const BothVectors& v) const {
    return {y * v.z - z * v.y, z * v.x - x * v.z, x * v.y - y * v.x};
  }

  void split(Vector3& reference, Vector3& sensor) const {
    reference = {x[0], y[0], z[0]};
    sensor = {x[1], y[1], z[1]};
  }
};

/// A pose or its rate.
struct BothPoses {
  BothVectors position;
  BothVectors v;  ///< The quaternion's vector part.
  Both w;
};

EIGEN_ALWAYS_INLINE BothPoses pack(const Coordinates& a, const Coordinates& b) {
  return {{Both{a[0], b[0]}, Both{a[1], b[1]}, Both{a[2], b[2]}},
          {Both{a[3], b[3]}, Both{a[4], b[4]}, Both{a[5], b[5]}},
          Both{a[6], b[6]}};
}

/// The vector part of p* q, for quaternions that need not be unit.
EIGEN_ALWAYS_INLINE BothVectors conjugate_product(const BothPoses& p, const BothPoses& q) {
  return q.v * p.w - p.v * q.w - p.v.cross(q.v);
}

}  // namespace

// With m = (p + q) / |p + q| the orientation halfway from p to q, the twist is (m* Δx m, 2 vec(p* q)).
Motion motion_between(const Keyframe& from, const Keyframe& to) {
  const BothPoses p_rate = pack(from.reference.rate, from.sensor.rate);
  // The offset may have been refined since `from` was paired: slide its sensor pose to match.
  const Both slide{0.0, from.offset - to.offset};
  BothPoses p = pack(from.reference.pose, from.sensor.pose);
  p = {p.position + p_rate.position * slide, p.v + p_rate.v * slide, p.w + p_rate.w * slide};
  BothPoses q = pack(to.reference.pose, to.sensor.pose);
  BothPoses q_rate = pack(to.reference.rate, to.sensor.rate);

  const Both cosine = p.v.dot(q.v) + p.w * q.w;
  if (!(std::min(std::abs(cosine[0]), std::abs(cosine[1])) >= kMinCosHalfAngle)) return {};
  const Both sign{std::copysign(1.0, cosine[0]), std::copysign(1.0, cosine[1])};
  q = {q.position, q.v * sign, q.w * sign};
  q_rate = {q_rate.position, q_rate.v * sign, q_rate.w * sign};

  const Both two{2.0, 2.0};
  const BothPoses m{q.position - p.position, p.v + q.v, p.w + q.w};
  const BothPoses m_rate{q_rate.position - p_rate.position, p_rate.v + q_rate.v, p_rate.w + q_rate.w};
  const Both normaliser = two / (m.v.dot(m.v) + m.w * m.w);
  const auto into_halfway = [&](const BothVectors& vector) {
    const BothVectors crossed = vector.cross(m.v) * normaliser;
    return vector + crossed * m.w + crossed.cross(m.v);
  };
  const BothVectors linear = into_halfway(m.position);
  const BothVectors halfway_spin = conjugate_product(m, m_rate) * normaliser;

  Motion motion;
  linear.split(motion.reference.linear, motion.sensor.linear);
  (conjugate_product(p, q) * two).split(motion.reference.angular, motion.sensor.angular);
  (into_halfway(m_rate.position) - halfway_spin.cross(linear))
      .split(motion.reference_rate.linear, motion.sensor_rate.linear);
  ((conjugate_product(p_rate, q) + conjugate_product(p, q_rate)) * two)
      .split(motion.reference_rate.angular, motion.sensor_rate.angular);
  const Eigen::Vector2d by_reference = to.reference.stated_variance - from.reference.stated_variance;
  const Eigen::Vector2d by_sensor = to.sensor.stated_variance - from.sensor.stated_variance;
  motion.offset = to.offset;
  motion.stated_reference_variance = by_reference[0];
  motion.stated_sensor_variance = by_sensor[0];
  motion.stated_rotation_variance = by_reference[1] + by_sensor[1];
  motion.weight = 1.0;
  return motion;
}

}  // namespace fastcal

#include "raw/lens.hpp"

#include <Eigen/LU>

#include "model/limits.hpp"

namespace fastcal::io {
namespace {

constexpr double kDifferenceStep = 1e-6;

/// `flat` is (x, y) / z, or for a fisheye the angle off the axis in that direction.
Vector2 distorted(const Lens& lens, const Vector2& flat) {
  const std::array<double, 8>& k = lens.distortion;
  const double r2 = flat.squaredNorm();
  if (lens.model == Lens::Model::equidistant) return flat * (1.0 + r2 * (k[0] + r2 * (k[1] + r2 * (k[2] + r2 * k[3]))));
  const double radial = (1.0 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) / (1.0 + r2 * (k[5] + r2 * (k[6] + r2 * k[7])));
  const Vector2 tangential(k[3], k[2]);
  return (radial + 2.0 * tangential.dot(flat)) * flat + r2 * tangential;
}

}  // namespace

Vector2 Lens::project(const Vector3& point) const {
  const Vector3 seen = R_frame_image.conjugate() * point;
  const double aside = seen.head<2>().norm();
  const bool is_fisheye = model == Model::equidistant && aside > 0.0;
  if (!is_fisheye && !(seen.z() > 0.0)) return Vector2::Constant(NAN);
  const Vector2 flat = seen.head<2>() * (is_fisheye ? std::atan2(aside, seen.z()) / aside : 1.0 / seen.z());
  return centre + focal.cwiseProduct(distorted(*this, flat));
}

Vector3 Lens::bearing(const Vector2& pixel) const {
  constexpr double kSolved = 1e-9;
  const Vector2 target = (pixel - centre).cwiseQuotient(focal);
  Vector2 flat = target;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const Vector2 value = distorted(*this, flat);
    if ((value - target).norm() < kSolved) {
      const double angle = flat.norm();
      const double z = model == Model::equidistant && angle > 0.0 ? angle / std::tan(angle) : 1.0;
      return R_frame_image * Vector3(flat.x(), flat.y(), z).normalized();
    }
    Eigen::Matrix2d slope;
    for (int axis = 0; axis < 2; ++axis)
      slope.col(axis) = (distorted(*this, flat + kDifferenceStep * Vector2::Unit(axis)) - value) / kDifferenceStep;
    if (!(slope.determinant() > 0.0)) break;
    flat -= slope.inverse() * (value - target);
  }
  return Vector3::Constant(NAN);
}

Eigen::Matrix<double, 2, 3> Lens::jacobian(const Vector3& point) const {
  const double step = kDifferenceStep * point.norm();
  const Vector2 pixel = project(point);
  Eigen::Matrix<double, 2, 3> slope;
  for (int axis = 0; axis < 3; ++axis) slope.col(axis) = (project(point + step * Vector3::Unit(axis)) - pixel) / step;
  return slope - slope * point * point.transpose() / point.squaredNorm();  // Exactly none along the ray.
}

Lens Lens::shrunk(int factor) const {
  Lens lens = *this;
  lens.width /= factor;
  lens.height /= factor;
  lens.focal /= factor;
  lens.centre = (centre.array() + 0.5) / factor - 0.5;
  return lens;
}

}  // namespace fastcal::io

#include "odometry/camera/landmark.hpp"

#include <Eigen/LU>
#include "model/matrix.hpp"

namespace fastcal::io {

Sighting Sighting::at(const Lens& lens, const Vector2& pixel, const Eigen::Matrix2d& covariance) {
  const Vector3 bearing = lens.bearing(pixel);
  const Eigen::Matrix<double, 2, 3> J = lens.jacobian(bearing);

  const Eigen::Matrix<double, 3, 2> by_pixel = J.transpose() * (J * J.transpose()).inverse();
  Sighting sighting{0, bearing, Eigen::Matrix2d(whitener(covariance)) * J};
  sighting.by_lens.col(kFocal) = by_pixel * (lens.centre - pixel);
  sighting.by_lens.middleCols<2>(kCentre) = -by_pixel * lens.focal.asDiagonal();
  const double squared_radius = (pixel - lens.centre).cwiseQuotient(lens.focal).squaredNorm();
  sighting.by_lens.col(kRadial) = squared_radius * sighting.by_lens.col(kFocal);
  sighting.by_lens.col(kRadial + 1) = squared_radius * sighting.by_lens.col(kRadial);
  sighting.row = pixel.y() / lens.height - 0.5;
  return sighting;
}

void Sighting::allow_for_shutter(double readout_s, const Vector6& velocity, double inverse_range) {
  const Vector3 rate = velocity.tail<3>().cross(bearing) + inverse_range * velocity.head<3>();
  by_lens.col(kReadout) = row * (rate - rate.dot(bearing) * bearing);
  const Vector3 change = readout_s * by_lens.col(kReadout) - unskewed_by;
  if (change.isZero(0.0)) return;
  unskewed_by += change;
  const Quaternion R_middle_row = exp_rotation(bearing.cross(change));
  bearing = R_middle_row * bearing;
  whitened *= R_middle_row.conjugate().toRotationMatrix();
}

void add_point(const Landmark& landmark, CloudPoints& points) {
  constexpr double kRoughestPoint = 0.05;
  // A measured depth errs by the camera's scale and offset alone, which can be modelled.
  const InverseRange range = landmark.is_measured
                                 ? InverseRange{landmark.prior.value - landmark.correction, landmark.prior.variance}
                                 : landmark.estimate;
  const double share = std::sqrt(range.variance) / range.value;
  if (share > 0.0 && share < kRoughestPoint)
    points.emplace_back((Eigen::Vector4d() << landmark.anchor.bearing / range.value, share).finished().cast<float>());
}

Reprojection::Reprojection(const Landmark& landmark, const CameraPose& anchor, const CameraPose& camera,
                           const Sighting& sighting) {
  constexpr double kLeastAlong = 1e-3;  // A point behind the camera is then far off, and still finite.
  const Vector3 direction = direction_to(landmark, anchor, camera);
  const Vector3 seen = camera.R.transpose() * direction;
  const double along = std::max(sighting.bearing.dot(seen), kLeastAlong);
  error = sighting.whitened * seen / along;
  by_direction = (sighting.whitened - error * sighting.bearing.transpose()) * camera.R.transpose() / along;
  by_camera << -landmark.estimate.value * by_direction, by_direction * skew(direction);
  by_range = by_direction * (anchor.t - camera.t);
}

}  // namespace fastcal::io

#include "read/sample_source.hpp"

namespace fastcal::io {

void RawObservation::set_pose(const Eigen::Vector3d& position, const Eigen::Matrix3d& R) {
  constexpr double kSlack = 0.1;
  values << position, 0.0, 0.0, 0.0, 1.0;
  if (!R.allFinite() || R.isZero(0.0)) {
    values.setConstant(NAN);
  } else if (!((R.transpose() * R - Eigen::Matrix3d::Identity()).norm() <= kSlack) || R.determinant() < 0.0) {
    flaw = "the matrix is not a rotation";
  } else {
    values.tail<4>() = Quaternion(R).coeffs();
  }
}

}  // namespace fastcal::io

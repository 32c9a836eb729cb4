#include "overlap/factor.hpp"

#include <Eigen/Cholesky>

#include "geometry/rotation.hpp"

namespace fastcal::io {

void Factor::add_normal_equations(const Pose& T, Matrix6& H, Vector6& g) const {
  const Matrix6 information = directions * covariance.ldlt().solve(Eigen::MatrixXd(directions.transpose()));
  H += information;
  g += information * difference(T_reference_sensor, T);
}

}  // namespace fastcal::io

#include "overlap/factor.hpp"

#include "geometry/rotation.hpp"
#include "model/matrix.hpp"

namespace fastcal::io {

Matrix6 inverse_within(const Matrix6& matrix, const Matrix6& projection) {
  // Any positive value fills the other directions. One of the same size keeps the sum well conditioned.
  const Matrix root =
      whitener(sandwich(projection, matrix) + matrix.trace() * Matrix(Matrix6::Identity() - projection));
  return sandwich(projection, product(Matrix(root.transpose()), root));
}

void Factor::add_normal_equations(const Pose& T, Matrix6& H, Vector6& g) const {
  const Matrix6 information = inverse_within(covariance, projection);
  H += information;
  g += information * difference(T_reference_sensor, T);
}

}  // namespace fastcal::io

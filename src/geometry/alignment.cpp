#include "geometry/alignment.hpp"

#include <Eigen/SVD>

namespace fastcal {

Alignment align(const Matrix3& products) {
  if (!products.allFinite()) return {Matrix3::Identity(), Vector3::UnitZ()};
  const Eigen::JacobiSVD<Matrix3> svd(products, Eigen::ComputeFullU | Eigen::ComputeFullV);
  Matrix3 U = svd.matrixU();
  if (U.determinant() * svd.matrixV().determinant() < 0.0) U.col(2) *= -1.0;
  return {U * svd.matrixV().transpose(), U.col(0), svd.singularValues()};
}

}  // namespace fastcal

#include "overlap/factor.hpp"

namespace fastcal::io {

void Factor::show(int row, double value, double sigma) {
  measured.values[row] = value;
  projection(row, row) = 1.0;
  covariance(row, row) = sigma * sigma;
}

Matrix inverse_within(const Matrix& matrix, const Matrix& projection) {
  // Any positive value fills the other directions. One of the same size keeps the sum well conditioned.
  const Matrix within = sandwich(projection, matrix);
  const Matrix identity = Matrix::Identity(matrix.rows(), matrix.rows());
  constexpr double kLeastShare = 1e-13;  // Data with no noise at all would leave it singular.
  const double fill = within.trace() > 0.0 ? within.trace() : 1.0;
  return sandwich(projection, inverse_of(within + fill * ((1.0 + kLeastShare) * identity - projection)));
}

}  // namespace fastcal::io

#pragma once

// Vectors and matrices over the parameters. Their size is the layout's, up to a fixed maximum, so none allocates.

#include <Eigen/Core>

namespace fastcal {

inline constexpr int kCommonSize = 8;  ///< The parameters of a pair of poses, with which every layout begins.
inline constexpr int kMaxParameters = 32;

using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, kMaxParameters, 1>;
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, kMaxParameters, kMaxParameters>;

// These take square matrices of one size. They are unrolled for a pair of poses.

Vector product(const Matrix& matrix, const Vector& vector);
Matrix product(const Matrix& left, const Matrix& right);
/// outer · inner · outerᵀ
Matrix sandwich(const Matrix& outer, const Matrix& inner);
/// L⁻¹ for the Cholesky factor L of a positive definite matrix. Not finite for any other.
Matrix whitener(const Matrix& matrix);
/// Likewise its inverse.
Matrix inverse_of(const Matrix& matrix);
struct LeadingStep {
  Eigen::Matrix<double, 6, 1> step;  ///< The first six numbers of matrix⁻¹ · vector.
  double chi_squared;  ///< How much of vectorᵀ matrix⁻¹ vector the others cannot explain on their own.
};
LeadingStep solve_leading(const Matrix& matrix, const Vector& vector);

struct Eigensystem {
  Vector values;   ///< Rising.
  Matrix vectors;  ///< In columns.
};
Eigensystem symmetric_eigensystem(const Matrix& matrix);

}  // namespace fastcal

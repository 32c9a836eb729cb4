#include "model/matrix.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "geometry/hot.hpp"

namespace fastcal {
namespace {

template <int N, int Most = N == Eigen::Dynamic ? kMaxParameters : N>
using Square = Eigen::Matrix<double, N, N, Eigen::ColMajor, Most, Most>;

/// The same numbers, with their size known at compile time unless N is Dynamic.
template <int N>
Eigen::Map<const Square<N>, Eigen::Aligned16> sized(const Matrix& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols()};
}
template <int N>
Eigen::Map<Square<N>, Eigen::Aligned16> sized(Matrix& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols()};
}

template <typename Work>
void with_size(Eigen::Index size, const Work& work) {
  if (size == kCommonSize) return work(std::integral_constant<int, kCommonSize>{});
  work(std::integral_constant<int, Eigen::Dynamic>{});
}

/// y ← A x, where the numbers of x lie `pitch` apart. Plain loops take the width of vector that FASTCAL_HOT gives.
template <typename Left>
EIGEN_ALWAYS_INLINE void multiply(const Left& A, const double* x, Eigen::Index pitch, double* __restrict y) {
  std::fill_n(y, A.rows(), 0.0);
  for (Eigen::Index k = 0; k < A.cols(); ++k) {
    for (Eigen::Index row = 0; row < A.rows(); ++row) y[row] += A(row, k) * x[k * pitch];
  }
}

// The pragmas unroll these wholly for a fixed size. They are bound by the latency of each pivot, so no root is taken.

/// Overwrites the lower triangle with the unit factor L of L D Lᵀ, and its diagonal with D⁻¹.
template <typename Lower>
EIGEN_ALWAYS_INLINE void factorise(Lower& L) {
  const Eigen::Index size = L.rows();
#pragma GCC unroll 8
  for (Eigen::Index column = 0; column < size; ++column) {
    const double reciprocal = L(column, column) = L(column, column) > 0.0 ? 1.0 / L(column, column) : NAN;
#pragma GCC unroll 8
    for (Eigen::Index later = column + 1; later < size; ++later) {
      const double factor = L(later, column) * reciprocal;
#pragma GCC unroll 8
      for (Eigen::Index row = later; row < size; ++row) L(row, later) -= L(row, column) * factor;
      L(later, column) = factor;
    }
  }
}

/// x ← L⁻¹ x, where x is zero before `first`.
template <typename Lower>
EIGEN_ALWAYS_INLINE void substitute(const Lower& L, double* x, Eigen::Index first) {
  const Eigen::Index size = L.rows();
#pragma GCC unroll 8
  for (Eigen::Index row = first; row < size; ++row) {
#pragma GCC unroll 8
    for (Eigen::Index below = row + 1; below < size; ++below) x[below] -= L(below, row) * x[row];
  }
}

/// x ← L⁻ᵀ D⁻¹ x
template <typename Lower>
EIGEN_ALWAYS_INLINE void substitute_back(const Lower& L, double* x) {
  const Eigen::Index size = L.rows();
#pragma GCC unroll 8
  for (Eigen::Index row = size - 1; row >= 0; --row) {
    x[row] *= L(row, row);
#pragma GCC unroll 8
    for (Eigen::Index below = size - 1; below > row; --below) x[row] -= L(below, row) * x[below];
  }
}

}  // namespace

FASTCAL_HOT Vector product(const Matrix& matrix, const Vector& vector) {
  Vector result(vector.size());
  with_size(vector.size(),
            [&](auto size) { multiply(sized<decltype(size)::value>(matrix), vector.data(), 1, result.data()); });
  return result;
}

FASTCAL_HOT Matrix product(const Matrix& left, const Matrix& right) {
  Matrix result(left.rows(), left.rows());
  with_size(left.rows(), [&](auto size) {
    for (Eigen::Index j = 0; j < left.rows(); ++j)
      multiply(sized<decltype(size)::value>(left), &right(0, j), 1, &result(0, j));
  });
  return result;
}

FASTCAL_HOT Matrix sandwich(const Matrix& outer, const Matrix& inner) {
  const Matrix half = product(outer, inner);
  Matrix result(outer.rows(), outer.rows());
  with_size(outer.rows(), [&](auto size) {
    for (Eigen::Index j = 0; j < outer.rows(); ++j)
      multiply(sized<decltype(size)::value>(half), &outer(j, 0), outer.rows(), &result(0, j));
  });
  return result;
}

FASTCAL_HOT Matrix whitener(const Matrix& matrix) {
  Matrix result = Matrix::Identity(matrix.rows(), matrix.rows());
  with_size(matrix.rows(), [&](auto size) {
    Square<decltype(size)::value> L = sized<decltype(size)::value>(matrix);
    factorise(L);
    for (Eigen::Index column = 0; column < L.cols(); ++column) substitute(L, &result(0, column), column);
    sized<decltype(size)::value>(result).array().colwise() *= L.diagonal().array().sqrt().eval();
  });
  return result;
}

Matrix inverse_of(const Matrix& matrix) {
  const Matrix root = whitener(matrix);
  return product(Matrix(root.transpose()), root);
}

// In reverse order, the factorisation eliminates the others first.
FASTCAL_HOT LeadingStep solve_leading(const Matrix& matrix, const Vector& vector) {
  Vector x = vector.reverse();
  double chi_squared = 0.0;
  with_size(matrix.rows(), [&](auto size) {
    Square<decltype(size)::value> L = sized<decltype(size)::value>(matrix).reverse();
    factorise(L);
    substitute(L, x.data(), 0);
    chi_squared = x.tail<6>().cwiseAbs2().dot(L.diagonal().template tail<6>());
    substitute_back(L, x.data());
  });
  return {x.tail<6>().reverse(), chi_squared};
}

FASTCAL_HOT Eigensystem symmetric_eigensystem(const Matrix& matrix) {
  Eigensystem result;
  with_size(matrix.rows(), [&](auto size) {
    constexpr int N = decltype(size)::value;
    const Eigen::SelfAdjointEigenSolver<Square<N>> solver(sized<N>(matrix));
    result.values = solver.eigenvalues();
    result.vectors = solver.eigenvectors();
  });
  return result;
}

}  // namespace fastcal

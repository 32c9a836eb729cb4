#include "model/matrix.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace fastcal {
namespace {

constexpr int kUnrolledSize = 8;

template <int N>
using Square = Eigen::Matrix < double,
      N, N, Eigen::ColMajor, N < 0 ? kMaxParameters : N, N<0 ? kMaxParameters : N>;
template <int N>
using Column = Eigen::Matrix < double,
      N, 1, Eigen::ColMajor, N<0 ? kMaxParameters : N, 1>;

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
  if (size == kUnrolledSize) return work(std::integral_constant<int, kUnrolledSize>{});
  work(std::integral_constant<int, Eigen::Dynamic>{});
}

/// Overwrites the lower triangle with the Cholesky factor, and its diagonal with the reciprocals.
template <typename Lower>
EIGEN_ALWAYS_INLINE void factorise(Lower& L) {
  for (Eigen::Index column = 0; column < L.cols(); ++column) {
    const double reciprocal = L(column, column) = 1.0 / std::sqrt(L(column, column));
    for (Eigen::Index row = column + 1; row < L.rows(); ++row) L(row, column) *= reciprocal;
    for (Eigen::Index later = column + 1; later < L.cols(); ++later) {
      for (Eigen::Index row = later; row < L.rows(); ++row) L(row, later) -= L(row, column) * L(later, column);
    }
  }
}

/// x ← L⁻¹ x, where x is zero before `first`.
template <typename Lower>
EIGEN_ALWAYS_INLINE void substitute(const Lower& L, double* x, Eigen::Index first) {
  for (Eigen::Index row = first; row < L.rows(); ++row) {
    const double solved = x[row] *= L(row, row);
    for (Eigen::Index below = row + 1; below < L.rows(); ++below) x[below] -= L(below, row) * solved;
  }
}

/// x ← L⁻ᵀ x
template <typename Lower>
EIGEN_ALWAYS_INLINE void substitute_back(const Lower& L, double* x) {
  for (Eigen::Index row = L.rows() - 1; row >= 0; --row) {
    for (Eigen::Index below = row + 1; below < L.rows(); ++below) x[row] -= L(below, row) * x[below];
    x[row] *= L(row, row);
  }
}

}  // namespace

Vector product(const Matrix& matrix, const Vector& vector) {
  Vector result(vector.size());
  with_size(vector.size(), [&](auto size) {
    constexpr int N = decltype(size)::value;
    Column<N>::Map(result.data(), result.size()) =
        sized<N>(matrix).lazyProduct(Column<N>::Map(vector.data(), vector.size()));
  });
  return result;
}

Matrix product(const Matrix& left, const Matrix& right) {
  Matrix result(left.rows(), left.rows());
  with_size(left.rows(), [&](auto size) {
    constexpr int N = decltype(size)::value;
    sized<N>(result) = sized<N>(left).lazyProduct(sized<N>(right));
  });
  return result;
}

Matrix sandwich(const Matrix& outer, const Matrix& inner) {
  Matrix result(outer.rows(), outer.rows());
  with_size(outer.rows(), [&](auto size) {
    constexpr int N = decltype(size)::value;
    const Square<N> half = sized<N>(outer).lazyProduct(sized<N>(inner));
    sized<N>(result) = half.lazyProduct(sized<N>(outer).transpose());
  });
  return result;
}

Matrix whitener(const Matrix& matrix) {
  Matrix result = Matrix::Identity(matrix.rows(), matrix.rows());
  with_size(matrix.rows(), [&](auto size) {
    Square<decltype(size)::value> L = sized<decltype(size)::value>(matrix);
    factorise(L);
    for (Eigen::Index column = 0; column < L.cols(); ++column) substitute(L, &result(0, column), column);
  });
  return result;
}

Vector solve_positive(const Matrix& matrix, const Vector& vector) {
  Vector x = vector;
  with_size(matrix.rows(), [&](auto size) {
    Square<decltype(size)::value> L = sized<decltype(size)::value>(matrix);
    factorise(L);
    substitute(L, x.data(), 0);
    substitute_back(L, x.data());
  });
  return x;
}

// In reverse order, the factorisation eliminates the others first.
LeadingStep solve_leading(const Matrix& matrix, const Vector& vector) {
  Vector x = vector.reverse();
  double chi_squared = 0.0;
  with_size(matrix.rows(), [&](auto size) {
    Square<decltype(size)::value> L = sized<decltype(size)::value>(matrix).reverse();
    factorise(L);
    substitute(L, x.data(), 0);
    chi_squared = x.tail<6>().squaredNorm();
    substitute_back(L, x.data());
  });
  return {x.tail<6>().reverse(), chi_squared};
}

Eigensystem symmetric_eigensystem(const Matrix& matrix) {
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

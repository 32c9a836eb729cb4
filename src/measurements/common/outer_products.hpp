#pragma once

#include <array>

#include "geometry/hot.hpp"
#include "geometry/rotation.hpp"

namespace fastcal {

/// Σ Jᵀ diag(w) J and Σ Jᵀ diag(w) r, for Jacobians of three rows and N columns. Only the lower triangle is summed,
/// four numbers at a time. Eigen would take two, since it picks its vectors before FASTCAL_HOT has widened them.
template <int N>
class OuterProducts {
 public:
  FASTCAL_HOT void add(const Eigen::Matrix<double, 3, N>& J, const Vector3& w, const Vector3& r) {
#pragma GCC unroll 8
    for (int block = 0; block < kBlocks; ++block) {
      const auto at = [&](int row, int i) { return 4 * block + i < N ? J(row, 4 * block + i) : 0.0; };
      const Four x = Four{at(0, 0), at(0, 1), at(0, 2), at(0, 3)} * w.x();
      const Four y = Four{at(1, 0), at(1, 1), at(1, 2), at(1, 3)} * w.y();
      const Four z = Four{at(2, 0), at(2, 1), at(2, 2), at(2, 3)} * w.z();
      gradient_[block] += x * r.x() + y * r.y() + z * r.z();
      const int columns = std::min(4 * block + 4, N);
#pragma GCC unroll 32
      for (int column = 0; column < columns; ++column)
        information_[block][column] += x * J(0, column) + y * J(1, column) + z * J(2, column);
    }
  }

  [[nodiscard]] Eigen::Matrix<double, N, N> information() const {
    return Eigen::Matrix<double, N, N>::NullaryExpr([&](Eigen::Index i, Eigen::Index j) -> double {
      return information_[std::max(i, j) / 4][std::min(i, j)][std::max(i, j) % 4];
    });
  }
  [[nodiscard]] Eigen::Matrix<double, N, 1> gradient() const {
    return Eigen::Matrix<double, N, 1>::NullaryExpr([&](Eigen::Index i) -> double { return gradient_[i / 4][i % 4]; });
  }

 private:
  using Four = double __attribute__((vector_size(32)));
  static constexpr int kBlocks = (N + 3) / 4;

  alignas(32) std::array<std::array<Four, N>, kBlocks> information_{};
  alignas(32) std::array<Four, kBlocks> gradient_{};
};

}  // namespace fastcal

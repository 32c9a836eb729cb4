#pragma once

#include <vector>

#include "estimation/parameters.hpp"
#include "motion/motion.hpp"

namespace fastcal {

/// The sums over some motions from which their information about the six-vector follows. It takes no calibration and
/// nominal noise, so that a window scored now can be ranked against one scored long ago.
class Excitation {
 public:
  Excitation() = default;
  /// With `witness`, the reference's turn counts only as far as the sensor turned too.
  Excitation(const Motion& motion, double metre, bool witness);

  Excitation& operator+=(const Excitation& other) { return sums_ += other.sums_, *this; }
  Excitation& operator-=(const Excitation& other) { return sums_ -= other.sums_, *this; }

  [[nodiscard]] Eigen::Matrix<double, 6, 6> information() const;
  /// ½ ln |2πe Σ|. With `prior` a weak one is added, so that planar windows can be ranked; without, they score
  /// `kSingular`.
  [[nodiscard]] double entropy(bool prior) const;
  static constexpr double kSingular = 1e12;

  void visit(Archive& archive) { archive(sums_); }

 private:
  Eigen::Matrix<double, 3, 9> sums_ = Eigen::Matrix<double, 3, 9>::Zero();  ///< a aᵀ, u uᵀ, u aᵀ
};

/// The newest few steps between keyframes.
class RollingWindow {
 public:
  explicit RollingWindow(int size) : steps_(static_cast<std::size_t>(size)) {}

  void add(const Excitation& step);
  void clear() { count_ = 0; }
  [[nodiscard]] bool full() const { return count_ >= static_cast<Index>(steps_.size()); }
  [[nodiscard]] const Excitation& sum() const { return sum_; }
  void visit(Archive& archive);

 private:
  std::vector<Excitation> steps_;
  Excitation sum_;
  Index count_ = 0;
};

}  // namespace fastcal

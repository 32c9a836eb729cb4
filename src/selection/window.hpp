#pragma once

#include <vector>

#include "estimation/residuals.hpp"

namespace fastcal {

/// The score of a window that leaves some direction with no information at all.
inline constexpr double kSingularEntropy = 1e12;

/// ½ ln |2πe Σ|. With `prior` a weak one is added, so that planar windows can be ranked.
double entropy(const Excitation& excitation, bool prior);

/// The summed excitation of the newest few rows.
class RollingWindow {
 public:
  explicit RollingWindow(int size) : rows_(static_cast<std::size_t>(size), Excitation::Zero()) {}

  void add(const Excitation& row);
  void clear() { count_ = 0; }
  [[nodiscard]] bool full() const { return count_ >= static_cast<Index>(rows_.size()); }
  [[nodiscard]] const Excitation& sum() const { return sum_; }
  void visit(Archive& archive);

 private:
  std::vector<Excitation> rows_;
  Excitation sum_ = Excitation::Zero();
  Index count_ = 0;
};

}  // namespace fastcal

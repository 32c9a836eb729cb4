#pragma once

#include "estimation/evidence.hpp"

namespace fastcal {

/// Follows a clock offset or a scale that moves faster than evidence ages, as cheap clocks and monocular scales do.
/// It acts only when window after window pulls the parameter the same way.
class DriftFollower {
 public:
  /// Shifts smaller than `min_shift` are left to ordinary ageing.
  DriftFollower(int parameter, double min_shift) : parameter_(parameter), min_shift_(min_shift) {}

  /// How far the parameter itself has moved, going by one more window's evidence; usually zero.
  double update(const Evidence& fresh, double inflation);
  void clear();
  /// What the recent shifts add to the parameter's variance.
  [[nodiscard]] double variance() const { return variance_; }
  void visit(Archive& archive) { archive(pull_, pull_variance_, information_, variance_); }

 private:
  int parameter_;
  double min_shift_;
  double pull_ = 0.0;
  double pull_variance_ = 0.0;
  double information_ = 0.0;
  double variance_ = 0.0;
};

}  // namespace fastcal

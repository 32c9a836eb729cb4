#pragma once

#include "estimation/normal_equations.hpp"
#include "geometry/time.hpp"

namespace fastcal {

/// The running sum of every window's normal equations, in which new information displaces old.
class Memory {
 public:
  /// `layout` must outlive it.
  explicit Memory(const Layout& layout);

  /// Adds `rows` more rows, which took `seconds`. Evidence is replaced over `memory_s`.
  void add(const NormalEquations& fresh, Index rows, double seconds, double memory_s);
  /// Starts again from these.
  void replace(const NormalEquations& equations, const ScoreCovariance& scores);
  /// The parameters took a step.
  void follow(const Vector& step);
  /// From now on the block has a new value, about which nothing is known.
  void marginalise(const Block& block);

  [[nodiscard]] const NormalEquations& equations() const { return equations_; }
  /// Σ age · H. A mount that creeps at some rate has left the gradient short by this times that rate.
  [[nodiscard]] const Matrix& aged_information() const { return aged_information_; }
  [[nodiscard]] const ScoreCovariance& scores() const { return scores_; }

  void visit(Archive& archive, const SavedLayout& saved);
  void visit_buffers(Archive& archive, const SavedLayout& saved);

 private:
  void begin_block();

  const Layout& layout_;
  NormalEquations equations_;
  ScoreCovariance scores_;
  Matrix aged_information_;

  // The present block of windows, the unit of both the scores and forgetting.
  NormalEquations block_;
  Index block_rows_ = 0;
  double block_seconds_ = 0.0;
  bool block_unscored_ = false;  ///< Its score would show a marginalised parameter finding its new value.
};

}  // namespace fastcal

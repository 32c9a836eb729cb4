#pragma once

#include "estimation/assessment.hpp"
#include "estimation/residuals.hpp"

namespace fastcal {

/// Follows the random-walk blocks, which may move faster than evidence ages, as cheap clocks and monocular scales do.
/// It acts only when window after window pulls a parameter the same way, or when one window shows a jump.
class DriftFollower {
 public:
  struct Move {
    Vector shift;                   ///< How far the parameters themselves have moved; usually zero.
    const Block* jumped = nullptr;  ///< A block whose new value has nothing to do with its old one.
  };

  /// `layout` must outlive it.
  explicit DriftFollower(const Layout& layout) : layout_(layout), variance_(layout.zero_vector()) { clear(); }

  /// `fresh` is the equations of the `newest` rows at `parameters`.
  Move review(const Residuals& recent, Rows newest, const NormalEquations& fresh, const Parameters& parameters,
              const Assessment& assessment);
  void clear() { pull_ = pull_variance_ = information_ = layout_.zero_vector(); }
  /// What the recent shifts add to each parameter's variance.
  [[nodiscard]] const Vector& variance() const { return variance_; }
  void visit(Archive& archive, const SavedLayout& saved);

 private:
  double drift_of(int parameter, const Block& block, const NormalEquations& fresh, double inflation);

  const Layout& layout_;
  Vector pull_;
  Vector pull_variance_;
  Vector information_;
  Vector variance_;
};

}  // namespace fastcal

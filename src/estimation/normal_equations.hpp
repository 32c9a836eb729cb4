#pragma once

#include "model/layout.hpp"

namespace fastcal {

/// All that some measurements say about a step from the present parameters: instrumented() · step = −gradient.
///
/// Noise in a Jacobian J passes for information in JᵀWJ. A kind of measurement that can build J from two independent
/// sources measures that part as `noise`. Solving with the difference is an instrumental-variable estimate.
struct NormalEquations {
  Matrix information;  ///< JᵀWJ
  Matrix noise;
  Vector gradient;      ///< JᵀWr, the score.
  double amount = 0.0;  ///< Roughly the number of independent measurements.

  NormalEquations() = default;
  explicit NormalEquations(Eigen::Index size)
      : information(Matrix::Zero(size, size)), noise(information), gradient(Vector::Zero(size)) {}

  [[nodiscard]] Eigen::Index size() const { return gradient.size(); }
  [[nodiscard]] Matrix instrumented() const { return information - noise; }

  NormalEquations& operator+=(const NormalEquations& other) {
    information += other.information;
    noise += other.noise;
    gradient += other.gradient;
    amount += other.amount;
    return *this;
  }
  /// The same equations, after the parameters took `step`.
  void follow(const Vector& step) { gradient += product(instrumented(), step); }
  /// Lets one parameter take any value from here on: what remains is what holds whatever its value was. Returns the
  /// linear map that this applies to a gradient.
  Matrix marginalise(int parameter, double prior_variance);
  /// The same for a whole block. One that is pinned is known, which is a prior of no width.
  Matrix marginalise(const Block& block);

  /// Parameters of the state that the present layout lacks are marginalised.
  void visit(Archive& archive, const SavedLayout& saved);
};

/// The scatter of the gradients of separate stretches of data. It measures the errors that a noise model misses, such
/// as those of overlapping motions or of a slowly wandering odometry.
struct ScoreCovariance {
  Matrix sum;                    ///< Σ g gᵀ
  double blocks = 0.0;           ///< The sum of their weights, which forgetting lowers...
  double squared_weights = 0.0;  ///< ...and of their squares.

  ScoreCovariance() = default;
  explicit ScoreCovariance(Eigen::Index size) : sum(Matrix::Zero(size, size)) {}

  void add(const Vector& gradient) {
    sum.noalias() += gradient.lazyProduct(gradient.transpose());
    blocks += 1.0;
    squared_weights += 1.0;
  }
  void visit(Archive& archive, const SavedLayout& saved);
};

/// Forgets `share` of the old equations, but in each direction only as far as `fresh` information replaces it: a
/// corridor renews what it shows and leaves the rest alone. The solution does not move. Returns the map M with which
/// information became M H Mᵀ.
Matrix forget(NormalEquations& old, ScoreCovariance& scores, const Matrix& fresh, double share, const Layout& layout);

}  // namespace fastcal

#pragma once

#include "estimation/assessment.hpp"

namespace fastcal {

/// A steady drift of the mount, as a six-vector for each second of motion.
struct Creep {
  Vector6 rate = Vector6::Zero();  ///< If it is real.
  double probability = 0.0;        ///< That it is real, by the strict prior that a correction needs...
  double suspicion = 0.0;          ///< ...and by the lenient one that a covariance needs.
  double mean_age_s = 0.0;         ///< Of the windows that it was judged by.

  [[nodiscard]] bool is_likely() const { return probability > 0.5; }
  /// The covariance of an estimate that has been corrected for `probability` of the `lag` that this rate would leave.
  [[nodiscard]] Matrix6 lag_covariance(const Vector6& lag) const {
    constexpr double kCorrectionError = 0.3;  // A creep need not be steady.
    return (suspicion - (1.0 - kCorrectionError * kCorrectionError) * probability) * lag * lag.transpose();
  }
};

/// Tests a ramp in the mount against a constant, from the moments in time of the windows' normal equations.
class RampTest {
 public:
  /// `seconds` is how long the window took. Older ones fade over `horizon_s`.
  void add(const NormalEquations& fresh, double seconds, double horizon_s);
  /// The parameters took a step.
  void follow(const Vector& step);
  /// Weighs the evidence so far again.
  void decide(const Assessment& assessment, const Problem& problem);
  [[nodiscard]] const Creep& creep() const { return creep_; }
  void visit(Archive& archive);

 private:
  using Square = Eigen::Matrix<double, 6, 6>;
  std::array<Square, 3> information_{Square::Zero(), Square::Zero(), Square::Zero()};  ///< Σ ageᵏ H
  std::array<Vector6, 2> gradient_{Vector6::Zero(), Vector6::Zero()};                  ///< Σ ageᵏ g
  Eigen::Vector2d persistence_ = Eigen::Vector2d::Zero();  ///< Σ probability, and Σ 1, over the decisions.
  Creep creep_;
};

}  // namespace fastcal

#pragma once

#include "estimation/noise.hpp"
#include "estimation/parameters.hpp"

namespace fastcal {

/// All that some motions say about a step from the present parameters: it should solve witnessed() · step = −gradient.
struct Evidence {
  Matrix8 information = Matrix8::Zero();  ///< JᵀWJ, in which the sensors' noise passes for motion.
  Matrix8 noise = Matrix8::Zero();        ///< That noise's part of it, measured by where the sensors disagree.
  Vector8 gradient = Vector8::Zero();
  /// A quarter of the translation residuals' weighted sum of squares. It is roughly the number of independent motions.
  double amount = 0.0;

  /// The information in the motion that both sensors saw.
  [[nodiscard]] Matrix8 witnessed() const { return information - noise; }

  Evidence& operator+=(const Evidence& other) {
    information += other.information;
    noise += other.noise;
    gradient += other.gradient;
    amount += other.amount;
    return *this;
  }
  Evidence& operator-=(const Evidence& other) {
    return *this += {-other.information, -other.noise, -other.gradient, -other.amount};
  }
  /// The same evidence, after the parameters took `step`.
  void follow(const Vector8& step) { gradient += witnessed() * step; }
  void visit(Archive& archive) { archive(information, noise, gradient, amount); }
};

/// How much the gradients of separate stretches of data scatter: the measure of the errors that the noise model
/// misses, such as those of overlapping motions or of a slowly wandering odometry.
struct Scatter {
  Matrix8 sum = Matrix8::Zero();  ///< Σ g gᵀ
  double blocks = 0.0;            ///< The sum of their weights, which ageing lowers...
  double squared_weights = 0.0;   ///< ...and of their squares.

  void add(const Vector8& gradient) {
    sum += gradient * gradient.transpose();
    blocks += 1.0;
    squared_weights += 1.0;
  }
  void visit(Archive& archive) { archive(sum, blocks, squared_weights); }
};

/// The kernel's input for these runs, which must outlive it.
KernelInput kernel_input(const MotionTable::Runs& runs, std::size_t run_count, const Parameters& parameters,
                         const Noise& noise);

/// Without `witness` it is plain least squares: the noise term is left at zero.
Evidence gather(const MotionTable& table, Rows rows, const Parameters& parameters, const Noise& noise, bool witness);

}  // namespace fastcal

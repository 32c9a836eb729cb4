#pragma once

#include <array>

#include "measurements/pose/kernel.hpp"
#include "measurements/pose/motion_table.hpp"
#include "measurements/pose/residual.hpp"

namespace fastcal {

/// The noise in the translation or the rotation residuals of one span. Odometry errs more when it moves and turns
/// more, so axis i has variance `variance[i] · (1 + per_distance · distance² + per_turn · turn²)`.
struct HalfNoise {
  Vector3 variance = Vector3::Zero();  ///< Zero until learned.
  double per_distance = 0.0;
  double per_turn = 0.0;
  double typical = 0.0;  ///< The variance of an ordinary motion, summed over the axes.
};

/// How noisy the residuals are, and from that, how much each one counts.
class Noise {
 public:
  /// Nominal noise for consecutive keyframes, until something is learned.
  static constexpr double kNominalSigmaM = 0.01;
  static constexpr double kNominalSigmaRad = 0.005;
  /// Weights are 1 / (1 + χ² / kCauchy): the likelihood of Student's t with this many degrees of freedom.
  static constexpr double kCauchy = 4.0;

  explicit Noise(bool robust);

  /// Moves one level's noise towards what a bounded sample of these motions shows, by `rounds` steps of size `gain`.
  void learn(const MotionTable& table, Rows rows, int level, const Parameters& parameters, int rounds, double gain);
  /// Learns every level from these motions alone.
  void learn(const MotionTable& table, Rows rows, const Parameters& parameters);

  [[nodiscard]] bool robust() const { return robust_; }
  [[nodiscard]] const std::array<KernelWeights, 2>* weights() const { return weights_.data(); }
  /// The robust cost of a motion, as a log-likelihood that may be summed over overlapping spans.
  [[nodiscard]] double cost(int level, const Motion& motion, const TwistPair& twists) const;
  /// The serial correlation of the translation residuals that end in `rows`, over a bounded sample.
  [[nodiscard]] Persistence persistence(const MotionTable& table, Rows rows, int level,
                                        const Parameters& parameters) const;
  /// Root-mean-square translation and rotation residuals of an ordinary step between keyframes.
  [[nodiscard]] Eigen::Vector2d step_sigma() const;

  void visit(Archive& archive);

 private:
  void update_weights();

  bool robust_;
  std::array<std::array<HalfNoise, 2>, kMaxLevels> levels_{};
  std::array<std::array<KernelWeights, 2>, kMaxLevels> weights_{};
  std::array<double, kMaxLevels> independent_{};  ///< How many motions, end to end, each level was learned from.
};

}  // namespace fastcal

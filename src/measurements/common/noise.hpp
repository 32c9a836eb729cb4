#pragma once

#include <array>

#include "geometry/rotation.hpp"
#include "geometry/time.hpp"
#include "measurements/common/weights.hpp"
#include "model/limits.hpp"
#include "state/archive.hpp"

namespace fastcal {

/// Where no second sensor confirms a turn, this much for each root keyframe is taken for noise.
inline constexpr double kTurnNoiseRad = 0.002;

/// Level l holds measurements that span 2^l keyframes.
inline constexpr int kMaxLevels = 9;
inline constexpr Index span_of(int level) { return Index{1} << level; }

/// The longest level up to `highest` of which `rows` hold two measurements end to end, so that they stand clear of
/// jitter and are still plentiful. Each reaches back `reach` spans.
inline int clearest_level(int highest, Index rows, Index reach = 2) {
  while (highest > 0 && 2 * reach * span_of(highest) > rows) --highest;
  return highest;
}

/// A bounded sample of the residuals of one level.
struct SampledResiduals {
  static constexpr Index kCapacity = 384;  ///< Gives a variance to about 15%.

  // Four floats are one instruction on any processor, and precise enough for a variance.
  std::array<std::array<Eigen::Array4f, kCapacity>, 2> squared;  ///< x², y², z², 0
  std::array<Eigen::Array4f, kCapacity> terms;                   ///< 1, distance², turn², 0
  std::size_t count = 0;
  Eigen::Vector2d sum = Eigen::Vector2d::Zero();  ///< Of distance² and turn².

  void add(const Vector3& first_half, const Vector3& second_half, double distance_squared, double turn_squared);
  [[nodiscard]] double mean_distance_squared() const;
  [[nodiscard]] double mean_turn_squared() const;
};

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

  /// A Cauchy weight falls as its residual grows, so under Gaussian noise the gradient changes with the parameters by
  /// only this share of JᵀWJ...
  static constexpr double kCauchySlope = 0.79;
  /// ...and the weights average this share of the efficient ones.
  static constexpr double kCauchyEfficiency = 0.6;

  /// With `bandpass`, the first half is a second or third difference, whose levels see separate frequencies.
  explicit Noise(bool robust, bool bandpass = false);

  /// Moves one level's noise by `gain` of the way towards what the sample shows; with 1 it forgets all else.
  /// `independent` is how many measurements, end to end, the sample was drawn from.
  void learn(int level, const SampledResiduals& residuals, double independent, double gain);

  [[nodiscard]] bool robust() const { return robust_; }
  [[nodiscard]] const std::array<KernelWeights, 2>* weights() const { return weights_.data(); }
  /// Root-mean-square translation and rotation residuals of an ordinary step between keyframes.
  [[nodiscard]] Eigen::Vector2d step_sigma() const;

  void visit(Archive& archive);

 private:
  void update_weights();

  bool robust_;
  bool bandpass_;
  std::array<std::array<HalfNoise, 2>, kMaxLevels> levels_{};
  std::array<std::array<KernelWeights, 2>, kMaxLevels> weights_{};
  std::array<double, kMaxLevels> independent_{};  ///< How many motions, end to end, each level was learned from.
};

/// Of a residual with this χ², as a log-likelihood that may be summed over overlapping spans.
inline double robust_cost(const KernelWeights& weights, double chi_squared) {
  return weights.multiplier * 0.5 * Noise::kCauchy * std::log1p(chi_squared / Noise::kCauchy);
}

}  // namespace fastcal

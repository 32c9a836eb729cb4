#include "measurements/common/noise.hpp"

#include "geometry/hot.hpp"
#include "model/limits.hpp"

namespace fastcal {
namespace {

constexpr Index kMinResiduals = 6;

// Scale is an M-estimate: the σ at which z² / (z² + kKnee) averages what it does for Gaussian noise. Nearly half of
// the residuals may be outliers.
constexpr double kKnee = 0.5;
constexpr double kGaussianMean = 0.4544;
constexpr int kBatchRounds = 3;
constexpr int kFirstRounds = 7;          // From the rough first guess.
constexpr double kOverRelaxation = 1.4;  // Brings the fixed-point iteration near to Newton's.

constexpr double kMinAxisShare = 1e-3;  // Of the largest variance, for a planar source's exact zeros.
constexpr double kMaxGrowth = 30.0;     // How much of an ordinary motion's variance may depend on its size...
constexpr double kMinGrowth = 0.01;     // ...and how little, so that the dependence can come back.
constexpr double kMinTypicalTurnSquared = 0.0025;  // Below 3°, turning is too slight to learn its noise from.
constexpr double kTermRelaxation = 2.0;            // The terms overlap, so they converge more slowly than the axes.
constexpr double kGrowthInertia = 1.0;             // In motions: a term that explains almost nothing barely moves.

// A span seen only a few times over looks quieter than it is, since the fit absorbs about this many of them.
constexpr double kFittedAway = 2.0;
constexpr double kBandOverlap = 3.0;  // How many times neighbouring bands, together, count one frequency.

void apply_floors(HalfNoise& noise, std::size_t half) {
  noise.variance = noise.variance.cwiseMax(
      std::max(std::pow(half == 0 ? kLeastSigmaM : kLeastSigmaRad, 2), kMinAxisShare * noise.variance.maxCoeff()));
}

HalfNoise first_guess(const SampledResiduals& residuals, std::size_t half) {
  HalfNoise noise;
  for (std::size_t i = 0; i < residuals.count; ++i)
    noise.variance += residuals.squared[half][i].sqrt().head<3>().matrix().cast<double>();
  noise.variance = 0.5 * (noise.variance / static_cast<double>(residuals.count)).cwiseAbs2();
  noise.per_distance = 1.0 / residuals.mean_distance_squared();
  noise.per_turn = 1.0 / residuals.mean_turn_squared();
  return noise;
}

/// Each axis, and each of the three terms of the variance, grows or shrinks as its residuals are large or small.
void improve(HalfNoise& noise, const SampledResiduals& residuals, std::size_t half, double gain) {
  Eigen::Array<float, 4, 3> sums = Eigen::Array<float, 4, 3>::Zero();
  const Eigen::Array4f per_term = Eigen::Array4d(1.0, noise.per_distance, noise.per_turn, 0.0).cast<float>();
  const Eigen::Array4f knee =
      (kKnee * Eigen::Array4d(noise.variance.x(), noise.variance.y(), noise.variance.z(), 1.0)).cast<float>();
  for (std::size_t i = 0; i < residuals.count; ++i) {
    const Eigen::Array4f terms = per_term * residuals.terms[i];
    const float factor = terms.sum();
    const Eigen::Array4f size = residuals.squared[half][i] / (residuals.squared[half][i] + factor * knee);
    const Eigen::Array4f shares = terms / factor;
    sums.col(0) += size;
    sums.col(1) += shares;
    sums.col(2) += shares * size.sum();
  }
  const Eigen::Array3d axis_sum = sums.col(0).head<3>().cast<double>();
  const Eigen::Array3d term_share = sums.col(1).head<3>().cast<double>();
  const Eigen::Array3d term_sum = sums.col(2).head<3>().cast<double>();
  const auto count = static_cast<double>(residuals.count);
  const auto odds = [](const Eigen::Array3d& share) -> Eigen::Array3d { return (share + 1e-4) / (1.0001 - share); };
  const double mean_size = axis_sum.sum() / count;
  const Eigen::Array3d term_size = (term_sum + kGrowthInertia * mean_size) / (term_share + kGrowthInertia);
  const Eigen::Array3d term_change =
      ((odds(term_size / 3.0) / odds(Eigen::Array3d::Constant(mean_size / 3.0))).log() * (kTermRelaxation * gain))
          .exp();
  const Eigen::Array3d axis_change =
      ((odds(axis_sum / count) * ((1.0 - kGaussianMean) / kGaussianMean)).log() * (kOverRelaxation * gain)).exp();

  // The terms only trade shares here: an ordinary motion's variance changes by the axes' factors alone.
  const auto bounded = [](double growth, double typical) {
    return std::clamp(growth, kMinGrowth / typical, kMaxGrowth / typical);
  };
  const double per_distance =
      bounded(noise.per_distance * term_change[1] / term_change[0], residuals.mean_distance_squared());
  const double per_turn = bounded(noise.per_turn * term_change[2] / term_change[0], residuals.mean_turn_squared());
  const double traded =
      (term_share * Eigen::Array3d(1.0, per_distance / noise.per_distance, per_turn / noise.per_turn)).sum() / count;
  noise.variance = noise.variance.array() * axis_change / traded;
  noise.per_distance = per_distance;
  noise.per_turn = per_turn;
  const double typical = noise.variance.sum() * traded * count / term_share[0];
  noise.typical = noise.typical > 0.0 ? noise.typical + gain * (typical - noise.typical) : typical;
}

}  // namespace

void SampledResiduals::add(const Vector3& first_half, const Vector3& second_half, double distance_squared,
                           double turn_squared) {
  const auto packed = [](const Vector3& v) -> Eigen::Array4f {
    constexpr double kFitsFloat = 1e20;
    const Eigen::Vector3f bounded = v.cwiseMin(kFitsFloat).cast<float>();
    return {bounded.x(), bounded.y(), bounded.z(), 0.0F};
  };
  squared[0][count] = packed(first_half.cwiseAbs2());
  squared[1][count] = packed(second_half.cwiseAbs2());
  terms[count++] = packed({1.0, distance_squared, turn_squared});
  sum += Eigen::Vector2d(distance_squared, turn_squared);
}

double SampledResiduals::mean_distance_squared() const {
  return std::max(sum[0] / static_cast<double>(count), kLeastSigmaM * kLeastSigmaM);
}

double SampledResiduals::mean_turn_squared() const {
  return std::max(sum[1] / static_cast<double>(count), kMinTypicalTurnSquared);
}

Noise::Noise(bool robust, bool bandpass) : robust_(robust), bandpass_(bandpass) { update_weights(); }

FASTCAL_HOT void Noise::learn(int level, const SampledResiduals& residuals, double independent, double gain) {
  if (static_cast<Index>(residuals.count) < kMinResiduals) return;
  const int rounds = gain < 1.0 ? 1 : kBatchRounds;
  double& seen = independent_[static_cast<std::size_t>(level)];
  seen = (gain < 1.0 ? seen : 0.0) + independent;
  for (std::size_t half = 0; half < 2; ++half) {
    HalfNoise& noise = levels_[static_cast<std::size_t>(level)][half];
    const bool first = noise.typical == 0.0;
    if (first) noise = first_guess(residuals, half);
    for (int round = 0; round < (first ? kFirstRounds : rounds); ++round) {
      apply_floors(noise, half);
      improve(noise, residuals, half, first ? 1.0 : gain);
    }
    apply_floors(noise, half);
    noise.typical = std::max(noise.typical, noise.variance.sum());
  }
  update_weights();
}

// How the variance γ grows with the span s tells jitter from drift. Under jitter (γ constant) a level stands for the
// s spans about it and long ones should count most. Under drift (γ ∝ s) they repeat the short ones, and under a bias
// (γ ∝ s²) they mislead. A share s (γ₁/γ)² does all three. The shares are then scaled to count each keyframe once.
// It is not inlined, so that it rounds alike when learning and when a state is restored.
[[gnu::noinline]] void Noise::update_weights() {
  for (std::size_t half = 0; half < 2; ++half) {
    const double nominal = half == 0 ? kNominalSigmaM : kNominalSigmaRad;
    const double shortest = levels_[0][half].typical;
    const bool learned = robust_ && shortest > 0.0;
    const bool bandpass = bandpass_ && half == 0;
    double growth = 1.0;
    double counted = 0.0;
    for (std::size_t level = 0; level < kMaxLevels; ++level) {
      const HalfNoise& noise = levels_[level][half];
      const auto span = static_cast<double>(span_of(static_cast<int>(level)));
      KernelWeights& weights = weights_[level][half] = {};
      if (!learned) {
        weights.precision.fill(1.0 / (nominal * nominal));
        weights.per_stated = weights.precision[0];
        weights.multiplier = level == 0 ? 1.0 : 0.0;
      } else if (noise.typical > 0.0) {
        growth = std::max(growth, noise.typical / shortest);
        Eigen::Map<Vector3>(weights.precision.data()) = noise.variance.cwiseInverse();
        weights.per_distance = noise.per_distance;
        weights.per_turn = noise.per_turn;
        weights.per_stated = 1.0 / noise.variance.mean();
        weights.robustness = 1.0 / kCauchy;
        const double trust = independent_[level] / (independent_[level] + kFittedAway);
        weights.multiplier = trust * trust * span / (growth * growth);
        counted += weights.multiplier * std::min(span, growth) * kCauchyEfficiency;
        // A band counts once for each stretch over which its errors are correlated, which grows as they do.
        if (bandpass) weights.multiplier = trust * trust / (std::min(span, growth) * kBandOverlap * kCauchyEfficiency);
      }
    }
    if (!learned || bandpass) continue;
    for (auto& level : weights_) level[half].multiplier /= counted;
  }
}

Eigen::Vector2d Noise::step_sigma() const {
  return {std::sqrt(levels_[0][0].typical), std::sqrt(levels_[0][1].typical)};
}

void Noise::visit(Archive& archive) {
  for (auto& level : levels_) {
    for (HalfNoise& noise : level) archive(noise.variance, noise.per_distance, noise.per_turn, noise.typical);
  }
  archive.numbers(independent_.data(), independent_.size());
  if (archive.reading()) update_weights();
}

}  // namespace fastcal

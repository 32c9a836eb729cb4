// The parts of PoseResiduals that learn and apply the model of the noise.

#include <numeric>

#include "geometry/hot.hpp"

#include "measurements/pose/pose_residuals.hpp"

namespace fastcal {

namespace {

FASTCAL_HOT void learn_motion_noise(Noise& noise, const MotionTable& table, Rows rows, int level,
                                    const Parameters& parameters, double gain) {
  if (rows.size() < 2 * span_of(level)) return;
  const TwistComparer comparer(parameters);
  SampledResiduals residuals;
  const Index tried = table.for_each(level, rows, SampledResiduals::kCapacity, [&](const Motion& motion) {
    const TwistPair twists = comparer.twists(motion);
    const Twist residual = twists.residual();
    residuals.add(residual.linear, residual.angular, twists.distance_squared(), twists.turn_squared());
  });
  const double independent = static_cast<double>(residuals.count) * static_cast<double>(rows.size()) /
                             static_cast<double>(std::max<Index>(tried, 1) * span_of(level));
  noise.learn(level, residuals, independent, gain);
}

}  // namespace

void PoseResiduals::learn_noise(Rows rows, const Parameters& parameters, int level, double gain) {
  learn_motion_noise(errors_->noise, table, rows, level, parameters, gain);
}

double PoseResiduals::cost(Rows rows, const Parameters& parameters, bool short_only) const {
  const TwistComparer comparer(parameters);
  double sum = 0.0;
  for (int level = 0; level < std::min(short_only ? kShortLevels : kMaxLevels, table.levels()); ++level) {
    const std::array<KernelWeights, 2>& halves = errors_->noise.weights()[level];
    table.for_each(level, rows, INT64_MAX, [&](const Motion& motion) {
      const TwistPair twists = comparer.twists(motion);
      const auto half = [&](const KernelWeights& weights, const Vector3& r, double stated) {
        return robust_cost(
            weights, Vector3(weights.precision.data()).dot(r.cwiseAbs2()) / variance_factor(weights, twists, stated));
      };
      sum += motion.weight * (half(halves[0], twists.residual().linear, twists.stated_variance) +
                              half(halves[1], twists.residual().angular, motion.stated_rotation_variance));
    });
  }
  return sum;
}

FASTCAL_HOT Persistence PoseResiduals::persistence(Rows rows, const Parameters& parameters) const {
  const int level = std::min(serial_level_, table.levels() - 1);
  const KernelWeights& weights = errors_->noise.weights()[level][0];
  const Vector3 whiten = Vector3(weights.precision.data()).cwiseSqrt();
  const TwistComparer comparer(parameters);
  const Index span = span_of(level);
  Persistence sums;
  // The newest is last. The one before it shares a pose with it, whose jitter would count against the correlation.
  std::array<Vector3, Persistence::kLags + 2> residuals;
  residuals.fill(Vector3::Zero());
  std::size_t unbroken = 0;
  const Index first = std::max(rows.begin, rows.end - kMaxJudged * span);
  for (Index row = ((first + span - 1) / span - Persistence::kLags - 1) * span; row < rows.end; row += span) {
    const Rows slot = table.slots(level, {std::max<Index>(row, 0), row + 1, rows.earliest});
    const Motion motion = slot.size() > 0 ? table.motion(level, slot.begin) : Motion{};
    if (motion.weight == 0.0) continue;
    const TwistPair twists = comparer.twists(motion);
    const Vector3 error = twists.residual().linear;
    const Vector3 normalised = whiten.cwiseProduct(error);
    const double factor = variance_factor(weights, twists, twists.stated_variance);
    const double weight = 1.0 / (factor + normalised.squaredNorm() / Noise::kCauchy);
    std::rotate(residuals.begin(), residuals.begin() + 1, residuals.end());
    residuals.back() = std::sqrt(weight) * normalised;
    if (++unbroken < residuals.size() || row < first) continue;
    const Vector3 earlier = std::accumulate(residuals.begin(), residuals.end() - 2, Vector3(Vector3::Zero()));
    sums.add({residuals.back().dot(earlier) / Persistence::kLags, residuals.back().squaredNorm(), 1.0,
              weight * factor * error.squaredNorm() / Noise::kCauchyEfficiency, twists.distance_squared()});
  }
  return sums;
}

}  // namespace fastcal

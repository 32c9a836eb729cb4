// A start for any mount, from a bounded sample of the motions and with no guess.

#include "geometry/alignment.hpp"
#include "geometry/hot.hpp"
#include "geometry/quantile.hpp"
#include "measurements/pose/pose_residuals.hpp"

namespace fastcal {
namespace {

constexpr Index kMaxSample = 64;
constexpr std::size_t kMinSample = 3;
constexpr double kClearlyBetter = 0.15;  // In mean cost. Ties, as on degenerate motion, go to the earlier candidate.
constexpr double kTiny = 1e-12;

using Numbers = std::array<double, kMaxSample>;

struct Sampled {
  std::array<Twist, kMaxSample> reference;
  std::array<Twist, kMaxSample> sensor;
  std::size_t count = 0;

  [[nodiscard]] double median(Numbers values) const { return median_in_place(values.data(), count) + kTiny; }
  /// Cauchy weights for these squared residuals.
  [[nodiscard]] Numbers weights(Numbers squared) const {
    const double knee = Noise::kCauchy * median(squared);
    for (std::size_t i = 0; i < count; ++i) squared[i] = knee / (knee + squared[i]);
    return squared;
  }
};

Sampled sample(const MotionTable& table, Rows rows) {
  Sampled sampled;
  for (int level = table.clearest(rows.size()); level >= 0 && sampled.count < kMinSample; --level) {
    sampled.count = 0;
    table.for_each(level, rows, kMaxSample, [&](const Motion& motion) {
      sampled.reference[sampled.count] = motion.reference;
      sampled.sensor[sampled.count++] = motion.sensor;
    });
  }
  return sampled;
}

/// Wahba's problem, reweighted: the rotation that best turns the sensor's turns or displacements into the reference's.
Alignment align_motions(const Sampled& sampled, Vector3 Twist::*part, bool directions_only, const Matrix3& current) {
  std::array<Vector3, kMaxSample> to;
  std::array<Vector3, kMaxSample> from;
  Numbers squared{};
  for (std::size_t i = 0; i < sampled.count; ++i) {
    to[i] = sampled.reference[i].*part;
    from[i] = sampled.sensor[i].*part;
    if (directions_only) to[i].normalize(), from[i].normalize();
    squared[i] = std::pow(to[i].norm() - from[i].norm(), 2);
  }
  Alignment alignment{current, Vector3::UnitZ()};
  for (int round = 0; round < 2; ++round) {
    const Numbers weights = sampled.weights(squared);
    Matrix3 sum = Matrix3::Zero();
    for (std::size_t i = 0; i < sampled.count; ++i) sum += weights[i] * to[i] * from[i].transpose();
    if (!sum.allFinite()) break;
    alignment = align(sum + (kTieBreak * sum.norm() + kTiny) * current);
    for (std::size_t i = 0; i < sampled.count; ++i) squared[i] = (to[i] - alignment.R * from[i]).squaredNorm();
  }
  return alignment;
}

/// What the displacements may still change, given a rotation.
enum class Freedom { translation, scale, scale_and_spin };

/// Reweighted least squares on  u_A + a × t = α R u_B + β n × R u_B,  which is linear in t, α = s cos ψ and
/// β = s sin ψ for a further spin ψ about n. (Along n it is only approximate, and planar motion has nothing there.)
FASTCAL_HOT Parameters fit_displacements(const Sampled& sampled, const Alignment& alignment, Freedom freedom,
                                         const Parameters& current, const Problem& problem) {
  using Vector5 = Eigen::Matrix<double, 5, 1>;
  const Vector3& anchor = problem.anchor.T_reference_sensor.translation;
  const double fixed_scale = freedom == Freedom::translation ? problem.anchor.scale : 0.0;
  std::array<Eigen::Matrix<double, 3, 5>, kMaxSample> J;
  std::array<Vector3, kMaxSample> r;
  Numbers squared{};
  Numbers turn_noise{};
  for (std::size_t i = 0; i < sampled.count; ++i) {
    const Twist& reference = sampled.reference[i];
    const Vector3 u = alignment.R * sampled.sensor[i].linear;
    J[i].leftCols<3>() = skew(reference.angular);
    J[i].col(3) = freedom == Freedom::translation ? Vector3::Zero() : Vector3(-u);
    J[i].col(4) = freedom == Freedom::scale_and_spin ? u.cross(alignment.main_axis) : Vector3::Zero();
    r[i] = reference.linear + reference.angular.cross(anchor) - fixed_scale * u;
    squared[i] = reference.linear.squaredNorm() * u.squaredNorm();  // At first, only against wild displacements.
    turn_noise[i] = std::pow(reference.angular.norm() - sampled.sensor[i].angular.norm(), 2);
  }
  // A ridge the size of the noise in the turns keeps t at the anchor where they show nothing.
  constexpr double kRidge = 30.0;
  const double ridge = kRidge * sampled.median(turn_noise);
  Vector5 x = Vector5::Zero();
  for (int round = 0; round < kFewIterations; ++round) {
    const Numbers weights = sampled.weights(squared);
    Eigen::Matrix<double, 5, 5> H = Eigen::Matrix<double, 5, 5>::Zero();
    Vector5 g = Vector5::Zero();
    for (std::size_t i = 0; i < sampled.count; ++i) {
      H += weights[i] * J[i].transpose().lazyProduct(J[i]);
      g += weights[i] * J[i].transpose() * r[i];
      H.diagonal().head<3>().array() += weights[i] * ridge;
    }
    H.diagonal().array() += 1e-9 * H.diagonal().array() + kTiny * kTiny;
    x = -product(inverse_of(H), Vector(g));
    for (std::size_t i = 0; i < sampled.count; ++i) squared[i] = (r[i] + J[i] * x).squaredNorm();
  }
  const bool spun = freedom == Freedom::scale_and_spin;
  const Quaternion spin = exp_rotation((spun ? std::atan2(x[4], x[3]) : 0.0) * alignment.main_axis);
  return {{anchor + x.head<3>(), spin * Quaternion(alignment.R)},
          current.offset,
          spun ? x.tail<2>().norm() : x[3] + fixed_scale,
          current.further};
}

/// Keeps the candidates' squared residuals, so that all are judged against the noise that the best one leaves.
class Starts {
 public:
  Starts(const Sampled& sampled, const Problem& problem) : sampled_(sampled), problem_(problem) {}

  void add(const Parameters& parameters) {
    constexpr double kMaxScale = 1e6;
    if (!(parameters.scale > 1.0 / kMaxScale && parameters.scale < kMaxScale)) return;
    if (!problem_.layout.is_free(kScale) && parameters.scale != problem_.anchor.scale) return;
    Entry& entry = entries_[count_++];
    entry.parameters = parameters;
    const TwistComparer comparer(parameters);
    for (std::size_t i = 0; i < sampled_.count; ++i) {
      const Twist residual = comparer.twists(sampled_.reference[i], sampled_.sensor[i]).residual();
      // Divided by the scale, or shrinking the sensor to nothing would fit a reference that only spins.
      entry.squared[0][i] =
          (residual.linear.squaredNorm() + kTiny) / (parameters.scale * std::min(parameters.scale, 1.0));
      entry.squared[1][i] = residual.angular.squaredNorm();
    }
    for (std::size_t half = 0; half < 2; ++half) {
      knee_[half] = std::min(knee_[half], Noise::kCauchy * sampled_.median(entry.squared[half]));
    }
  }

  [[nodiscard]] Parameters best(const Parameters& fallback) const {
    double lowest = HUGE_VAL;
    const Parameters* chosen = &fallback;
    for (std::size_t index = 0; index < count_; ++index) {
      const auto& squared = entries_[index].squared;
      double cost = 0.0;
      for (std::size_t i = 0; i < sampled_.count; ++i) {
        cost += std::log((1.0 + squared[0][i] / knee_[0]) * (1.0 + squared[1][i] / knee_[1]));
      }
      cost /= static_cast<double>(sampled_.count);
      if (cost < lowest - kClearlyBetter) lowest = cost, chosen = &entries_[index].parameters;
    }
    return *chosen;
  }

 private:
  struct Entry {
    Parameters parameters;
    std::array<Numbers, 2> squared{};
  };
  const Sampled& sampled_;
  const Problem& problem_;
  std::array<Entry, 7> entries_;
  std::size_t count_ = 0;
  std::array<double, 2> knee_{HUGE_VAL, HUGE_VAL};
};

}  // namespace

// Turns fix the rotation when they have two axes. With one axis they leave a spin about it, which the displacements
// fix. With none, only the displacements are left.
Parameters PoseResiduals::start(Rows rows, const Parameters& current, const Problem& problem) const {
  const Sampled sampled = sample(table, rows);
  if (sampled.count < kMinSample) return current;
  const Matrix3 R = current.T_reference_sensor.rotation.toRotationMatrix();
  const Alignment by_displacements = align_motions(sampled, &Twist::linear, true, R);
  const Alignment by_turns = align_motions(sampled, &Twist::angular, false, R);
  const auto fitted = [&](const Alignment& alignment, Freedom freedom) {
    return fit_displacements(sampled, alignment, freedom, current, problem);
  };
  const Parameters spun = fitted(by_turns, Freedom::scale_and_spin);
  const Alignment by_both{spun.T_reference_sensor.rotation.toRotationMatrix(), by_turns.main_axis};

  Starts starts(sampled, problem);
  starts.add(current);
  for (const Alignment* alignment : {&by_displacements, &by_both, &by_turns})
    starts.add(fitted(*alignment, Freedom::translation));
  if (problem.layout.is_free(kScale)) {
    starts.add(fitted(by_displacements, Freedom::scale));
    starts.add(spun);
    starts.add(fitted(by_turns, Freedom::scale));
  }
  return starts.best(current);
}

}  // namespace fastcal

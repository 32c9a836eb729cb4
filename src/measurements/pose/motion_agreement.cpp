// The parts of PoseResiduals that judge whether the two move as one body.

#include <utility>

#include "geometry/hot.hpp"
#include "geometry/quantile.hpp"

#include "measurements/pose/pose_residuals.hpp"

namespace fastcal {
namespace {

constexpr double kGentleTurnSeconds = 6.0;  // Odometry does not drift by a clear turn in this time.

/// At speed, a bend takes many motions to add up to a clear turn. This adds them, back from `row`, until it does.
std::pair<Vector3, Vector3> gentle_turn(const MotionTable& table, Index row, Index earliest, int level,
                                        const TwistComparer& comparer, double least) {
  Vector3 reference = Vector3::Zero();
  Vector3 sensor = Vector3::Zero();
  const double began = table.time(row) - kGentleTurnSeconds;
  for (int link = 0; row >= table.begin() && table.time(row) > began; ++link, row -= span_of(level)) {
    const Rows slot = table.slots(level, {row, row + 1, earliest});
    const Motion motion = slot.size() > 0 ? table.motion(level, slot.begin) : Motion{};
    if (motion.weight == 0.0) break;
    reference += motion.reference.angular;
    sensor += comparer.rotated(motion.sensor.angular);
    if (std::max(reference.norm(), sensor.norm()) < least) continue;
    if (link > 0) return {reference, sensor};
    break;  // Sharp turns are counted anyway.
  }
  return {Vector3::Zero(), Vector3::Zero()};
}

FASTCAL_HOT Agreement count_motions(const MotionTable& table, Rows rows, const Parameters& parameters, double metre,
                                    double least_turn) {
  const int level = table.clearest(rows.end - rows.earliest);
  const TwistComparer comparer(parameters);
  Agreement agreement;
  table.for_each(level, rows, kMaxJudged, [&](const Motion& motion) {
    const TwistPair twists = comparer.twists(motion);
    agreement.count(Agreement::displacement, twists.reference.linear, twists.sensor.linear, kClearDistanceM * metre);
    agreement.count(Agreement::turn, twists.reference.angular, twists.sensor.angular, least_turn);
  });
  const Index span = span_of(level);
  const Index step = span * (rows.size() / (span * kMaxJudged) + 1);
  for (Index row = (std::max(rows.begin, table.begin()) + span - 1) / span * span; row < rows.end; row += step) {
    const auto [reference, sensor] = gentle_turn(table, row, rows.earliest, level, comparer, least_turn);
    agreement.count(Agreement::turn, reference, sensor, least_turn);
  }
  return agreement;
}

}  // namespace

// A pose that jitters ends one step and starts the next, so their residuals cancel. Those of unrelated motions do not.
double PoseResiduals::turn_jitter(Rows rows, const Parameters& parameters) const {
  std::array<double, 64> products{};
  const Index count = std::min<Index>(products.size(), rows.end - std::max(rows.earliest, begin()) - 1);
  const Index stride = std::max<Index>(rows.size() / std::max<Index>(count, 1), 1);
  for (Index i = 0, row = rows.end - 1; i < count && row > begin(); ++i, row -= stride)
    products[i] = -rotation_step(row, parameters).dot(rotation_step(row - 1, parameters));
  return std::sqrt(std::max(2.0 * median_in_place(products.data(), std::max<Index>(count, 1)), 0.0));
}

Agreement PoseResiduals::agreement(Rows rows, const Parameters& parameters) const {
  Agreement agreement = count_motions(table, rows, parameters, problem_.metre(), kClearTurnRad);
  const double least = agreement.healthy() ? 0.0 : kClearSigmas * turn_jitter(rows, parameters);
  if (least > kClearTurnRad) agreement = count_motions(table, rows, parameters, problem_.metre(), least);
  if (errors_->noise.robust()) agreement.persistence = persistence(rows, parameters);
  return agreement;
}

double PoseResiduals::turn_log_ratio(Rows rows) const {
  Eigen::Matrix2d products = Eigen::Matrix2d::Zero();
  table.for_each(table.clearest(rows.size()), rows, kMaxJudged, [&](const Motion& motion) {
    const Eigen::Vector2d turns(motion.reference.angular.norm(), motion.sensor.angular.norm());
    if (turns.minCoeff() > kClearTurnRad) products += turns * turns.transpose();
  });
  if (products.isZero(0.0)) return 0.0;
  // The scatter about one ratio, as a share of the turns. Motions overlap, so it is not taken to average out.
  const double scatter = std::sqrt(std::max(1.0 - std::pow(products(0, 1), 2) / products.diagonal().prod(), 0.0));
  const double log_ratio = 0.5 * std::log(products(1, 1) / products(0, 0));
  return std::abs(log_ratio) > std::max(kUnequalTurns, kClearSigmas * scatter) ? log_ratio : 0.0;
}

}  // namespace fastcal

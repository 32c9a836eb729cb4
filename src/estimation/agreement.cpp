#include "estimation/agreement.hpp"

#include <utility>

namespace fastcal {
namespace {

constexpr double kClearDistanceM = 0.1;  // Well above the jitter of any usable odometry.
constexpr double kClearTurnRad = 0.1;
// Unrelated motions differ by all of their size. Poor odometry errs by a tenth in its turns, and by up to a third in
// its displacements, which drift even while it moves slowly.
constexpr double kDistanceMatch = 0.55;
constexpr double kTurnMatch = 0.3;
constexpr double kRigidShare = 0.6;    // Leaves room for a third of the motions to be spoilt by outliers.
constexpr double kRemembered = 200.0;  // Clear motions.
constexpr Index kMaxJudged = 2048;
constexpr int kClearestLevel = 3;
constexpr double kGentleTurnSeconds = 6.0;  // Odometry does not drift by a clear turn in this time.
constexpr int kMaxChained = 16;

/// At speed, a bend takes many motions to add up to a clear turn. This adds them, back from `row`, until it does.
std::pair<Vector3, Vector3> gentle_turn(const MotionTable& table, Index row, Index earliest, int level,
                                        const Comparer& comparer) {
  Vector3 reference = Vector3::Zero();
  Vector3 sensor = Vector3::Zero();
  const double began = table.time(row) - kGentleTurnSeconds;
  for (int link = 0; link < kMaxChained && row >= table.begin() && table.time(row) > began;
       ++link, row -= span_of(level)) {
    const Rows slot = table.slots(level, {row, row + 1, earliest});
    const Motion motion = slot.size() > 0 ? table.motion(level, slot.begin) : Motion{};
    if (motion.weight == 0.0) break;
    reference += motion.reference.angular;
    sensor += comparer.rotated(motion.sensor.angular);
    if (std::max(reference.norm(), sensor.norm()) < kClearTurnRad) continue;
    if (link > 0) return {reference, sensor};
    break;  // Sharp turns are counted anyway.
  }
  return {Vector3::Zero(), Vector3::Zero()};
}

}  // namespace

double Agreement::share() const {
  return ((matched.array() + kBenefitOfDoubt) / (clear.array() + kBenefitOfDoubt)).minCoeff();
}

double Agreement::turn_excess() const {
  return turning.sum() > 0.0 ? 2.0 * (turning[0] - turning[1]) / turning.sum() : 0.0;
}

bool Agreement::rigid() const { return reaches(kRigidShare); }

Eigen::Array2d Agreement::misfits() const { return misfit.array() / (clear.array() + kBenefitOfDoubt); }

void Agreement::update(const Agreement& newer) {
  const Eigen::Array2d kept = (1.0 - newer.clear.array() / kRemembered).max(0.0);
  clear = kept * clear.array() + newer.clear.array();
  matched = kept * matched.array() + newer.matched.array();
  misfit = kept * misfit.array() + newer.misfit.array();
  turning = kept[1] * turning + newer.turning;
}

// Any two straight drives agree, so a straight must not wipe out the turns on which they did not.
void Agreement::replace(const Agreement& refitted) {
  const Agreement old = std::exchange(*this, refitted);
  if (old.clear[1] - old.matched[1] > refitted.clear[1] + kBenefitOfDoubt)
    clear[1] += old.clear[1], matched[1] += old.matched[1];
}

int clearest_level(const MotionTable& table, Index row_count) {
  int level = std::min(kClearestLevel, table.levels() - 1);
  while (level > 0 && 4 * span_of(level) > row_count) --level;
  return level;
}

Agreement measure_agreement(const MotionTable& table, Rows rows, int level, const Parameters& parameters,
                            double metre) {
  const Comparer comparer(parameters);
  const Rows slots = table.slots(level, rows);
  Agreement agreement;
  const auto count = [&](int half, const Vector3& reference, const Vector3& sensor, double clear) {
    const double size_squared = std::max(reference.squaredNorm(), sensor.squaredNorm());
    if (size_squared < clear * clear) return;
    const double relative = std::sqrt((reference - sensor).squaredNorm() / size_squared);
    agreement.clear[half] += 1.0;
    const bool matches = relative < (half == 0 ? kDistanceMatch : kTurnMatch);
    agreement.matched[half] += matches ? 1.0 : 0.0;
    if (matches && half == 1)
      agreement.turning += Eigen::Vector2d(reference.dot(reference + sensor), sensor.dot(reference + sensor));
    agreement.misfit[half] += relative < 1.0 ? relative : 1.0;
  };
  for (Index slot = slots.begin; slot < slots.end; slot += slots.size() / kMaxJudged + 1) {
    const Motion motion = table.motion(level, slot);
    if (motion.weight == 0.0) continue;
    const Accounts accounts = comparer.accounts(motion);
    count(0, accounts.reference.linear, accounts.sensor.linear, kClearDistanceM * metre);
    count(1, accounts.reference.angular, accounts.sensor.angular, kClearTurnRad);
  }
  const Index span = span_of(level);
  const Index step = span * (rows.size() / (span * kMaxJudged) + 1);
  for (Index row = (std::max(rows.begin, table.begin()) + span - 1) / span * span; row < rows.end; row += step) {
    const auto [reference, sensor] = gentle_turn(table, row, rows.earliest, level, comparer);
    count(1, reference, sensor, kClearTurnRad);
  }
  return agreement;
}

}  // namespace fastcal

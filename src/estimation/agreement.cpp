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
constexpr double kRigidShare = 0.6;      // Leaves room for a third of the motions to be spoilt by outliers.
constexpr double kBenefitOfDoubt = 4.0;  // In motions: one bad keyframe must not decide.
constexpr double kRemembered = 200.0;    // Clear motions.
constexpr Index kMaxJudged = 2048;
constexpr int kClearestLevel = 3;

}  // namespace

double Agreement::share() const {
  return ((matched.array() + kBenefitOfDoubt) / (clear.array() + kBenefitOfDoubt)).minCoeff();
}

bool Agreement::rigid() const { return share() >= kRigidShare; }

Eigen::Array2d Agreement::misfits() const { return misfit.array() / (clear.array() + kBenefitOfDoubt); }

void Agreement::update(const Agreement& newer) {
  const Eigen::Array2d kept = (1.0 - newer.clear.array() / kRemembered).max(0.0);
  clear = kept * clear.array() + newer.clear.array();
  matched = kept * matched.array() + newer.matched.array();
  misfit = kept * misfit.array() + newer.misfit.array();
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
    agreement.matched[half] += relative < (half == 0 ? kDistanceMatch : kTurnMatch) ? 1.0 : 0.0;
    agreement.misfit[half] += relative < 1.0 ? relative : 1.0;
  };
  for (Index slot = slots.begin; slot < slots.end; slot += slots.size() / kMaxJudged + 1) {
    const Motion motion = table.motion(level, slot);
    if (motion.weight == 0.0) continue;
    const Accounts accounts = comparer.accounts(motion);
    count(0, accounts.reference.linear, accounts.sensor.linear, kClearDistanceM * metre);
    count(1, accounts.reference.angular, accounts.sensor.angular, kClearTurnRad);
  }
  return agreement;
}

}  // namespace fastcal

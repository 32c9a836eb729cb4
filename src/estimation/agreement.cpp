#include "estimation/agreement.hpp"

namespace fastcal {
namespace {

constexpr double kRigidShare = 0.6;    // Leaves room for a third of the motions to be spoilt by outliers.
constexpr double kHealthyShare = 0.9;  // As sound pairs reach.
constexpr double kRemembered = 200.0;  // Clear motions.
// Unrelated motions differ by all of their size. Poor odometry errs by a tenth in its turns, and by up to a third in
// its displacements, which drift even while it moves slowly.
constexpr double kDistanceMatch = 0.55;
constexpr double kTurnMatch = 0.3;

}  // namespace

void Agreement::count(Half half, const Vector3& reference, const Vector3& sensor, double least, double leeway) {
  const double size_squared = std::max(reference.squaredNorm(), sensor.squaredNorm());
  const double relative = std::sqrt((reference - sensor).squaredNorm() / size_squared);
  const bool matches = relative < leeway * (half == displacement ? kDistanceMatch : kTurnMatch);
  // A short displacement that matches is no jitter. Without those, a slow robot's only clear ones are its outliers.
  if (size_squared < least * least && !(matches && half == displacement)) return;
  clear[half] += 1.0;
  matched[half] += matches ? 1.0 : 0.0;
  misfit[half] += relative < 1.0 ? relative : 1.0;
  if (half != turn) return;
  const double smaller_squared = std::min(reference.squaredNorm(), sensor.squaredNorm());
  if (smaller_squared > std::pow(1.0 - leeway * kTurnMatch, 2) * size_squared) equal_angles += 1.0;
  turn_products += Vector3(reference.squaredNorm(), sensor.squaredNorm(), std::sqrt(smaller_squared * size_squared));
}

double Agreement::share() const {
  return ((matched.array() + kBenefitOfDoubt) / (clear.array() + kBenefitOfDoubt)).minCoeff();
}

bool Agreement::rigid() const { return reaches(kRigidShare); }

bool Agreement::poor() const { return !reaches(kSoundShare); }

bool Agreement::healthy() const { return reaches(kHealthyShare); }

double Agreement::soundness() const {
  return std::clamp((share() - kRigidShare) / (kSoundShare - kRigidShare), 0.0, 1.0);
}

Eigen::Array2d Agreement::misfits() const { return misfit.array() / (clear.array() + kBenefitOfDoubt); }

void Agreement::add(const Agreement& newer, bool displaces) {
  const Eigen::Array2d kept = (1.0 - newer.clear.array() * (displaces ? 1.0 / kRemembered : 0.0)).max(0.0);
  clear = kept * clear.array() + newer.clear.array();
  matched = kept * matched.array() + newer.matched.array();
  misfit = kept * misfit.array() + newer.misfit.array();
  equal_angles = kept[turn] * equal_angles + newer.equal_angles;
  turn_products = kept[turn] * turn_products + newer.turn_products;
  persistence.add(newer.persistence, displaces);
}

void Agreement::visit(Archive& archive) {
  archive(clear, matched, misfit);
  if (!archive.exhausted()) archive(equal_angles);
}

}  // namespace fastcal

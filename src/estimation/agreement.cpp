#include "estimation/agreement.hpp"

#include <utility>

namespace fastcal {
namespace {

constexpr double kRigidShare = 0.6;    // Leaves room for a third of the motions to be spoilt by outliers.
constexpr double kRemembered = 200.0;  // Clear motions.

}  // namespace

double Agreement::share() const {
  return ((matched.array() + kBenefitOfDoubt) / (clear.array() + kBenefitOfDoubt)).minCoeff();
}

bool Agreement::rigid() const { return reaches(kRigidShare); }

bool Agreement::poor() const { return !reaches(kSoundShare); }

double Agreement::soundness() const {
  return std::clamp((share() - kRigidShare) / (kSoundShare - kRigidShare), 0.0, 1.0);
}

Eigen::Array2d Agreement::misfits() const { return misfit.array() / (clear.array() + kBenefitOfDoubt); }

void Agreement::update(const Agreement& newer) {
  const Eigen::Array2d kept = (1.0 - newer.clear.array() / kRemembered).max(0.0);
  clear = kept * clear.array() + newer.clear.array();
  matched = kept * matched.array() + newer.matched.array();
  misfit = kept * misfit.array() + newer.misfit.array();
  persistence.update(newer.persistence);
}

// Any two straight drives agree, so a straight must not wipe out the turns on which they did not.
void Agreement::replace(const Agreement& refitted) {
  const Agreement old = std::exchange(*this, refitted);
  if (old.clear[1] - old.matched[1] > refitted.clear[1] + kBenefitOfDoubt)
    clear[1] += old.clear[1], matched[1] += old.matched[1];
}

Agreement& Agreement::operator+=(const Agreement& other) {
  clear += other.clear;
  matched += other.matched;
  misfit += other.misfit;
  persistence += other.persistence;
  return *this;
}

void Agreement::visit(Archive& archive) { archive(clear, matched, misfit); }

}  // namespace fastcal

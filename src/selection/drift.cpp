#include "selection/drift.hpp"

namespace fastcal {
namespace {

constexpr double kRetained = 0.875;        // Per window: a memory of eight.
constexpr double kDriftChiSquared = 14.0;  // Passed by chance once in 5,000 windows.
constexpr double kGain = 0.7;
constexpr double kMaxShifts = 50.0;  // Of the smallest, at once: the reach of the linearisation.
constexpr double kVarianceRetained = 0.98;

}  // namespace

double DriftFollower::update(const Evidence& fresh, double inflation) {
  const double information = fresh.information(parameter_, parameter_);
  pull_ = kRetained * pull_ - fresh.gradient[parameter_];
  pull_variance_ = kRetained * kRetained * pull_variance_ + information;
  information_ = kRetained * information_ + information;
  variance_ *= kVarianceRetained;
  if (!(pull_ * pull_ > kDriftChiSquared * inflation * pull_variance_) || std::abs(pull_) < min_shift_ * information_)
    return 0.0;
  const double shift = std::clamp(kGain * pull_ / information_, -kMaxShifts * min_shift_, kMaxShifts * min_shift_);
  pull_ -= shift * information_;
  variance_ = std::max(variance_, shift * shift / (kGain * kGain));
  return shift;
}

void DriftFollower::clear() { pull_ = pull_variance_ = information_ = 0.0; }

}  // namespace fastcal

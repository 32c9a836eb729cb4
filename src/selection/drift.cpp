#include "selection/drift.hpp"

namespace fastcal {
namespace {

constexpr double kRetained = 0.875;      // Per window: a memory of eight.
constexpr double kStudentSquared = 8.0;  // Of at most 15, which a pull that never varies would reach.
constexpr double kGain = 0.7;
constexpr double kMaxShifts = 50.0;  // Of the smallest, at once: the reach of the linearisation.
constexpr double kVarianceRetained = 0.98;

}  // namespace

double DriftFollower::update(const Evidence& fresh) {
  const double pull = -fresh.gradient[parameter_];
  pull_ = kRetained * pull_ + pull;
  pull_squared_ = kRetained * kRetained * pull_squared_ + pull * pull;
  information_ = kRetained * information_ + fresh.information(parameter_, parameter_);
  variance_ *= kVarianceRetained;
  if (!(pull_ * pull_ > kStudentSquared * std::max(pull_squared_, 0.5 * information_)) ||
      std::abs(pull_) < min_shift_ * information_) {
    return 0.0;
  }
  const double shift = std::clamp(kGain * pull_ / information_, -kMaxShifts * min_shift_, kMaxShifts * min_shift_);
  pull_ -= shift * information_;
  variance_ = std::max(variance_, shift * shift / (kGain * kGain));
  return shift;
}

void DriftFollower::clear() { pull_ = pull_squared_ = information_ = 0.0; }

}  // namespace fastcal

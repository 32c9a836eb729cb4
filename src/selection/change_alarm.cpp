#include "selection/change_alarm.hpp"

#include <Eigen/Cholesky>

namespace fastcal {
namespace {

constexpr double kChiSquared = 30.0;  // With six degrees of freedom, passed by chance once in 25,000 tries.
constexpr double kChiSquaredAfterLeap = 10.0;
constexpr Index kAlwaysTried = 4;   // Windows.
constexpr double kSizeShare = 0.7;  // One robust step falls short of the whole change.

}  // namespace

void ChangeAlarm::add(const Evidence& fresh, Index begin) {
  // Noise is added, not taken out: that keeps the matrix positive, and the step small where there is only noise.
  constexpr double kNoiseDamping = 2.0;
  windows_[static_cast<std::size_t>(count_++ % kWindows)] = {fresh.information + kNoiseDamping * fresh.noise,
                                                             fresh.gradient, begin};
}

std::optional<Index> ChangeAlarm::onset(const Problem& problem, bool after_leap) const {
  Matrix8 information = problem.prior_sigma().cwiseAbs2().cwiseInverse().asDiagonal();
  Vector8 gradient = Vector8::Zero();
  double strongest = after_leap ? kChiSquaredAfterLeap : kChiSquared;
  std::optional<Index> onset;
  // The long lengths change slowly, so they take turns.
  const Index long_one = (2 * kAlwaysTried) << (count_ % 3);
  const Index available = std::min(count_, after_leap ? kWindows : long_one);
  for (Index length = 1; length <= available; ++length) {
    const Window& window = windows_[static_cast<std::size_t>((count_ - length) % kWindows)];
    information += window.information;
    gradient += window.gradient;
    // Doubling lengths lose little power.
    const bool doubling = (length & (length - 1)) == 0;
    if (!doubling || (length > kAlwaysTried && !after_leap && length != long_one)) continue;

    const Vector8 step = information.llt().solve(gradient);
    // Offset and scale may wander without anything having moved: their own part does not count.
    const Eigen::Vector2d others = gradient.tail<2>();
    const double chi_squared =
        step.dot(gradient) - others.dot(information.bottomRightCorner<2, 2>().inverse() * others);
    const bool large = step.head<3>().norm() > kSizeShare * problem.options->min_change_m * problem.metre ||
                       step.segment<3>(kRotation).norm() > kSizeShare * problem.options->min_change_rad;
    if ((large || after_leap) && chi_squared > strongest) strongest = chi_squared, onset = window.begin;
  }
  return onset;
}

void ChangeAlarm::visit(Archive& archive) {
  archive(count_);
  for (Window& window : windows_) archive(window.information, window.gradient, window.begin);
}

}  // namespace fastcal

#include "monitor/score_test.hpp"

#include <Eigen/LU>

namespace fastcal {
namespace {

constexpr Index kAlwaysTried = 4;  // Windows.

bool is_doubling(Index length) { return (length & (length - 1)) == 0; }

}  // namespace

Wander Wander::of(const Assessment& known) {
  constexpr double kUntriedInflation = 4.0;
  constexpr double kUntriedBlocks = 3.0;
  const double inflation =
      (known.blocks * known.inflation + kUntriedBlocks * kUntriedInflation) / (known.blocks + kUntriedBlocks);
  return {std::max(inflation, 1.0), known.persistence};
}

void ScoreTest::add(const NormalEquations& fresh, Index begin, const Wander& wander) {
  // Noise is added, not taken out: that keeps the matrix positive, and the step small where there is only noise.
  Window& newest = windows_[static_cast<std::size_t>(count_++ % kWindows)];
  newest.information = fresh.information + fresh.noise;
  newest.gradient = fresh.gradient;
  newest.wander = wander;
  newest.begin = begin;
}

ScoreTest::Pull ScoreTest::strongest(const Layout& layout, bool thorough) const {
  Matrix information = layout.prior_variance().cwiseInverse().asDiagonal();
  Vector gradient = layout.zero_vector();
  Pull best;
  const Index long_one = thorough ? kWindows : (2 * kAlwaysTried) << (count_ % 3);
  for (Index length = 1; length <= std::min(count_, long_one); ++length) {
    const Window& oldest = window(length - 1);
    information += oldest.information;
    gradient += oldest.gradient;
    if (!is_doubling(length) || (length > kAlwaysTried && !thorough && length != long_one)) continue;
    // The other parameters may wander without anything having moved: their own part does not count.
    const auto [step, chi_squared] = solve_leading(information, gradient);
    if (chi_squared > best.chi_squared) best = {chi_squared, step, oldest.begin, oldest.wander};
  }
  return best;
}

// For a shift δ ~ N(0, σ² I) of the translation or of the rotation, with A = H + I / σ², the posterior mean is −A⁻¹ g
// and the Bayes factor against no shift is  exp(gᵀ A⁻¹ g / 2) / √|σ² A|.  The likeliest onset stands for all.
Matrix6 ScoreTest::doubt(const Problem& problem) const {
  constexpr double kShiftSigmas = 2.0;  // In the least change that is reported: a shift much larger would be proven.
  Matrix6 covariance = Matrix6::Zero();
  for (const int half : {kTranslation, kRotation}) {
    const Options& options = *problem.options;
    const double sigma =
        kShiftSigmas * (half == kRotation ? options.min_change_rad : options.min_change_m * problem.metre());
    Matrix3 information = Matrix3::Zero();
    Vector3 gradient = Vector3::Zero();
    double strongest = 0.0;
    for (Index length = 1; length <= std::min(count_, kWindows); ++length) {
      const Window& oldest = window(length - 1);
      information += oldest.information.block<3, 3>(half, half);
      gradient += oldest.gradient.segment<3>(half);
      if (length <= kAlwaysTried || !is_doubling(length)) continue;
      const double weight = sigma * sigma / oldest.wander.inflation;
      const Matrix3 A = weight * information + Matrix3::Identity();
      const Vector3 shift = A.inverse() * (weight * gradient);
      const double evidence = shift.dot(gradient) / oldest.wander.inflation - std::log(A.determinant());
      if (!(evidence > strongest)) continue;
      strongest = evidence;
      covariance.block<3, 3>(half, half) = probability_of(evidence, kSuspectChiSquared) * shift * shift.transpose();
    }
  }
  return covariance;
}

void ScoreTest::visit(Archive& archive, const SavedLayout& saved) {
  archive(count_);
  for (std::size_t i = 0; i < static_cast<std::size_t>(std::min(count_, kWindows)); ++i) {
    Window& each = windows_[i];
    saved.visit(archive, each.information);
    saved.visit(archive, each.gradient);
    archive(each.wander.inflation, each.wander.persistence, each.begin);
  }
}

}  // namespace fastcal

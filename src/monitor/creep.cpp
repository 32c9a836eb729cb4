#include "monitor/creep.hpp"

namespace fastcal {
namespace {

constexpr double kFastCreep = 1e-4;  // Metres and radians a second, 20° an hour: the prior's width.
// The χ² at which a ramp is as likely as none.
constexpr double kEvenOdds = 20.0;
// Persistent errors make ramps of their own, three times as steep as noise does.
constexpr double kPersistentRamps = 9.0;

}  // namespace

void RampTest::add(const NormalEquations& fresh, double seconds, double horizon_s) {
  const double kept = std::exp(-seconds / horizon_s);
  auto& [H0, H1, H2] = information_;
  auto& [g0, g1] = gradient_;
  H2 = kept * (H2 + seconds * (2.0 * H1 + seconds * H0));
  H1 = kept * (H1 + seconds * H0);
  H0 = kept * H0 + fresh.information.topLeftCorner<6, 6>();
  persistence_ *= kept;
  g1 = kept * (g1 + seconds * g0);
  g0 = kept * g0 + fresh.gradient.head<6>();
}

void RampTest::follow(const Vector& step) {
  for (std::size_t k = 0; k < 2; ++k) gradient_[k] += information_[k].lazyProduct(step.head<6>());
}

// A window of some age has the gradient H (rate · age − step). Eliminating the step leaves  M · rate = b.
void RampTest::decide(const Assessment& assessment, const Problem& problem) {
  const auto& [H0, H1, H2] = information_;
  const Vector prior = problem.layout.prior_variance().head<6>().cwiseInverse();
  const Matrix coupling = product(Matrix(H1), inverse_of(H0 + Square(prior.asDiagonal())));
  Matrix M = H2 - product(coupling, Matrix(H1));
  M.diagonal() += prior / (kFastCreep * kFastCreep);
  const Vector b = gradient_[1] - product(coupling, Vector(gradient_[0]));
  Vector6 rate = assessment.held.estimated_part(product(inverse_of(M), b));
  const double chi_squared = rate.dot(product(M, Vector(rate)));
  if (!std::isfinite(chi_squared)) return void(creep_ = {});
  // Lagging behind a creep is a persistent error too, but one that was not there at first.
  persistence_ += Eigen::Vector2d(assessment.persistence, 1.0);
  const double persistence = std::min(assessment.persistence, persistence_[0] / persistence_[1]);
  // The ramp itself is part of the scatter that the inflation measured. What remains counts twice, as for a step.
  const double freedom = std::max(1.0, assessment.blocks * static_cast<double>(6 - assessment.held.count));
  const double evidence = chi_squared / std::pow(std::max(1.0, assessment.inflation - chi_squared / freedom), 2) /
                          (1.0 + kPersistentRamps * persistence);
  // Empirical Bayes: each half's prior is now as wide as its rate appears, so that weak directions add no noise.
  for (const int half : {kTranslation, kRotation}) {
    const Matrix3 own = M.block<3, 3>(half, half);
    const double excess = rate.segment<3>(half).dot(own * rate.segment<3>(half)) - 3.0;
    M.diagonal().segment<3>(half).array() += own.trace() / std::max(excess, 1e-6);
  }
  rate = assessment.held.estimated_part(product(inverse_of(M), b));
  // The covariance of persistent errors already allows for a slight ramp.
  const double probability = probability_of(evidence, kEvenOdds);
  creep_ = {rate, probability,
            std::max(probability, (1.0 - persistence) * probability_of(evidence, kSuspectChiSquared)),
            H0.trace() > 0.0 ? H1.trace() / H0.trace() : 0.0};
}

void RampTest::visit(Archive& archive) {
  for (Square& moment : information_) archive(moment);
  for (Vector6& moment : gradient_) archive(moment);
  archive(persistence_, creep_.rate, creep_.probability, creep_.suspicion, creep_.mean_age_s);
}

}  // namespace fastcal

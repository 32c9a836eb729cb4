#include "estimation/persistence.hpp"

#include <cmath>

namespace fastcal {
namespace {

// The correlation that persistent errors give. Public recordings show 0.05 to 0.7, in the residuals and in their
// sizes alike, so this is a low one, and any more is as good a proof.
constexpr double kPersistentCorrelation = 0.12;
constexpr double kLogPriorOdds = 1.5;  // Four real odometries in five have them.
constexpr double kAxes = 2.5;          // Three, less what a weak axis lacks.
constexpr double kRememberedResiduals = 1000.0;

// For independent errors the correlation has variance 1 / (count · axes · lags). The fit has taken about 1 / count of
// it.
double probability_of_correlation(double products, double squares, double count) {
  if (!(squares > 0.0)) return 0.0;
  const double correlation = products / squares + 1.0 / count;
  const double log_ratio =
      count * kAxes * Persistence::kLags * kPersistentCorrelation * (correlation - 0.5 * kPersistentCorrelation);
  return 1.0 / (1.0 + std::exp(-kLogPriorOdds - log_ratio));
}

}  // namespace

double Persistence::probability() const { return probability_of_correlation(products, squares, count); }

double Persistence::size_probability() const {
  const double of_mean = sizes.squaredNorm() / count;
  return probability_of_correlation(size_products - of_mean, size_squares - of_mean, count);
}

double Persistence::relative_error() const {
  return squared_travel > 0.0 ? std::sqrt(squared_error / squared_travel) : 0.0;
}

void Persistence::add(const Persistence& newer, bool displaces) {
  const double kept = displaces ? std::max(0.0, 1.0 - newer.count / kRememberedResiduals) : 1.0;
  using P = Persistence;
  for (const auto sum : {&P::products, &P::squares, &P::count, &P::squared_error, &P::squared_travel, &P::size_products,
                         &P::size_squares, &P::travel_by_turn, &P::squared_turn})
    this->*sum = kept * this->*sum + newer.*sum;
  sizes = kept * sizes + newer.sizes;
}

void Persistence::visit(Archive& archive) {
  archive(products, squares, count, squared_error, squared_travel);
  if (!archive.exhausted()) archive(sizes, size_products, size_squares, travel_by_turn, squared_turn);
}

}  // namespace fastcal

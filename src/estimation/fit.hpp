#pragma once

#include <functional>

#include "estimation/assessment.hpp"
#include "estimation/residuals.hpp"

namespace fastcal {

/// Measurements from before the rows of a fit, which take part in it.
class EarlierResiduals {
 public:
  virtual ~EarlierResiduals() = default;
  /// Of those that end by row `before`.
  [[nodiscard]] virtual NormalEquations linearise(Index before, const Parameters& parameters) const = 0;
  [[nodiscard]] virtual Agreement agreement(Index before, const Parameters& parameters) const = 0;
};

struct FitPlan {
  bool start = true;        ///< Look for a closed-form start first.
  bool learn_noise = true;  ///< Otherwise the table's noise is kept.
  int max_iterations = 12;
  const EarlierResiduals* earlier = nullptr;
  /// Is given the rows in up to 16 consecutive blocks, with the equations of each about the fitted parameters.
  std::function<void(Rows, const NormalEquations&)> on_block{};
};

/// The outcome of fitting some rows.
struct Fit {
  Parameters parameters;
  NormalEquations equations;  ///< About `parameters`.
  ScoreCovariance scores;
  Assessment assessment;
  Agreement agreement;
  bool converged = false;  ///< The last step was far smaller than the uncertainty.
};

/// Iteratively reweighted Gauss–Newton. It allocates nothing.
Fit fit(Residuals& table, Rows rows, const Problem& problem, const Parameters& initial, const FitPlan& plan = {});

}  // namespace fastcal

#include "monitor/drift.hpp"

namespace fastcal {
namespace {

constexpr double kRetained = 0.875;  // Per window: a memory of eight.

/// With less, the sensors only jittered, or do not move alike at any value of this parameter.
bool stands_clear_of_noise(const NormalEquations& equations, int parameter) {
  return equations.information(parameter, parameter) > 10.0 * equations.noise(parameter, parameter);
}

/// What the parameter alone would have to move by to fit the equations.
double step_of(const NormalEquations& equations, int parameter) {
  const double information = equations.information(parameter, parameter);
  return information > 0.0 ? -equations.gradient[parameter] / information : 0.0;
}

/// The shift of one parameter that fits these rows alone, if that explains them far better.
double fit_jump(int parameter, const Residuals& recent, Rows rows, const Parameters& parameters, double inflation) {
  rows.earliest = rows.begin;
  Vector shift = Vector::Zero(parameters.size());
  NormalEquations equations;
  for (int iteration = 0; iteration < kFewIterations; ++iteration) {
    equations = recent.linearise(rows, parameters.plus(shift));
    shift[parameter] += step_of(equations, parameter);
  }
  const double ratio = recent.cost(rows, parameters, false) - recent.cost(rows, parameters.plus(shift), false);
  // Shrinking a sensor that only jitters lowers the cost too, but leaves nothing that shows the new value.
  const double shown = equations.information(parameter, parameter) * shift[parameter] * shift[parameter];
  const bool proven = std::min(2.0 * ratio, shown) > kClearSigmas * kClearSigmas * inflation;
  return proven && stands_clear_of_noise(equations, parameter) ? shift[parameter] : 0.0;
}

}  // namespace

DriftFollower::Move DriftFollower::review(const Residuals& recent, Rows newest, const NormalEquations& fresh,
                                          const Parameters& parameters, const Assessment& assessment) {
  // In a corner, a sensor that was knocked sideways travels further too. A jump must be more than that explains.
  const double knock = 0.2 * layout_.at(kTranslation).prior_sigma;
  Move move{layout_.zero_vector()};
  for (const Block& block : layout_) {
    if (block.lifetime != Lifetime::random_walk || block.pinned) continue;
    for (int i = block.start; i < block.start + block.size; ++i) {
      // What the motion cannot tell from the mount would only soak up errors of the mount.
      if ((i == kOffset && !assessment.offset_estimated) || (i == kScale && assessment.scale_unchecked)) continue;
      const double least =
          std::max(block.min_jump, knock * fresh.information.col(i).head<3>().norm() / fresh.information(i, i));
      const double jump =
          std::abs(step_of(fresh, i)) > least ? fit_jump(i, recent, newest, parameters, assessment.inflation) : 0.0;
      if (std::abs(jump) > block.min_jump) {
        move.shift[i] = jump;
        move.jumped = &block;
        pull_[i] = pull_variance_[i] = information_[i] = variance_[i] = 0.0;
      } else if (i == kOffset || stands_clear_of_noise(fresh, i)) {
        move.shift[i] = drift_of(i, block, fresh, assessment.inflation);
      }
    }
  }
  return move;
}

// A test on the exponentially weighted sum of the parameter's scores.
double DriftFollower::drift_of(int parameter, const Block& block, const NormalEquations& fresh, double inflation) {
  const int i = parameter;
  pull_[i] = kRetained * pull_[i] - fresh.gradient[i];
  pull_variance_[i] = kRetained * kRetained * pull_variance_[i] + fresh.information(i, i);
  information_[i] = kRetained * information_[i] + fresh.information(i, i);
  variance_[i] *= std::sqrt(kRetained);
  const bool significant = pull_[i] * pull_[i] > kClearSigmas * kClearSigmas * inflation * pull_variance_[i];
  if (!significant || std::abs(pull_[i]) < block.min_drift * information_[i]) return 0.0;
  const double shift = std::clamp(pull_[i] / information_[i], -block.reach, block.reach);
  pull_[i] -= shift * information_[i];
  variance_[i] = std::max(variance_[i], shift * shift);
  return shift;
}

void DriftFollower::visit(Archive& archive, const SavedLayout& saved) {
  for (Vector* vector : {&pull_, &pull_variance_, &information_, &variance_}) saved.visit(archive, *vector);
}

}  // namespace fastcal

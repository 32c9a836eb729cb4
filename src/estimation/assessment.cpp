#include "estimation/assessment.hpp"

#include "estimation/metric_scale.hpp"

namespace fastcal {
namespace {

/// Half its prior: the data must have added something.
double shown_offset_sigma(const Problem& problem) { return 0.5 * problem.layout.at(kOffset).prior_sigma; }

/// A score test of a pinned parameter: the step that it would take if it were freed. That is zero unless it is both
/// significant and beyond `harmless`.
double refuting_step(const NormalEquations& equations, const Solution& solution, int parameter, double inflation,
                     double harmless) {
  const Vector coupling = equations.instrumented().col(parameter);
  const Vector absorbed = product(solution.gain, coupling);
  const double information = coupling[parameter] - absorbed.dot(coupling);
  if (!(information > equations.noise(parameter, parameter))) return 0.0;
  const double step = (absorbed.dot(equations.gradient) - equations.gradient[parameter]) / information;
  return std::abs(step) > std::max(harmless, kClearSigmas * std::sqrt(inflation / information)) ? step : 0.0;
}

}  // namespace

Assessment assess(const NormalEquations& equations, const ScoreCovariance& scores, const Solution& solution,
                  const Parameters& parameters, const Problem& problem, const Systematic& systematic) {
  Assessment assessment =
      assess(equations, uncertainty_of(equations, scores, solution, systematic, problem.metre()), parameters, problem);
  assessment.undermined = systematic.inflation > 4.0;

  const auto error_of = [&](int parameter, double harmless) {
    if (problem.layout.is_free(parameter) || !problem.options->witness) return 0.0;
    return refuting_step(equations, solution, parameter, assessment.inflation, harmless);
  };
  assessment.pinned_offset_error = error_of(kOffset, shown_offset_sigma(problem));
  assessment.pinned_scale_error = error_of(kScale, kCheckedScaleSigma);
  return assessment;
}

Assessment assess(const NormalEquations& equations, Uncertainty uncertainty, const Parameters& parameters,
                  const Problem& problem) {
  const Options& options = *problem.options;
  Assessment assessment(parameters);
  assessment.inflation = uncertainty.inflation;
  assessment.blocks = uncertainty.blocks;
  assessment.persistence = uncertainty.persistence;
  for (const Block& block : problem.layout) {
    if (block.hidden_turn_share == 0.0 || block.pinned) continue;
    const double squares = parameters.block<3>(block.start).squaredNorm() +
                           uncertainty.covariance.diagonal().segment<3>(block.start).sum();
    assessment.hidden_turn_variance += block.hidden_turn_share * squares / 3.0;
  }
  uncertainty.covariance.diagonal().segment<3>(kRotation).array() += assessment.hidden_turn_variance;
  assessment.solved_covariance = uncertainty.covariance + uncertainty.unknown;

  if (problem.layout.is_free(kScale)) {
    const double metric = metric_probability(parameters, uncertainty);
    assessment.scale_estimated = metric < 0.5;
    assessment.scale_unchecked =
        !assessment.scale_estimated && uncertainty.modelled_scale_variance > kCheckedScaleSigma * kCheckedScaleSigma;
    if (!assessment.scale_estimated) assume_metric(assessment.reported, uncertainty, metric, problem.layout);
  }
  assessment.offset_estimated =
      problem.layout.is_free(kOffset) && uncertainty.variance(kOffset) < std::pow(shown_offset_sigma(problem), 2);
  if (!assessment.offset_estimated) assessment.reported.offset = problem.anchor.offset;

  assessment.held = choose_held(uncertainty, equations, problem);
  Pose& T_reference_sensor = assessment.reported.T_reference_sensor;
  if (options.witness)
    T_reference_sensor = assessment.held.moved_to(problem.anchor.T_reference_sensor, T_reference_sensor);

  Matrix projection = Matrix::Identity(equations.size(), equations.size());
  projection.topLeftCorner<6, 6>() = assessment.held.projection();
  const Matrix covariance = sandwich(projection, uncertainty.covariance + uncertainty.unknown);
  assessment.covariance = 0.5 * (covariance + covariance.transpose());
  for (int axis = 0; axis < 6; ++axis) {
    const double limit = axis < kRotation ? options.max_sigma_m * problem.metre() : options.max_sigma_rad;
    const double variance = std::max(covariance(axis, axis), 0.0);
    assessment.observability[axis] = std::clamp(projection(axis, axis), 0.0, 1.0) / (1.0 + std::sqrt(variance) / limit);
  }
  return assessment;
}

void Assessment::widen(const Matrix6& more, double share) {
  const Matrix6 projection = held.projection();
  const Matrix6 projected = projection.lazyProduct(more).eval().lazyProduct(projection);
  covariance.topLeftCorner<6, 6>() *= 1.0 + share;
  covariance.topLeftCorner<6, 6>() += 0.5 * (projected + projected.transpose());
  if (solved_covariance.size() > 0) (solved_covariance *= 1.0 + share).topLeftCorner<6, 6>() += more;
}

void Assessment::visit(Archive& archive, const SavedLayout& saved) {
  reported.visit(archive, saved);
  archive.within(held.count, 0, 6);
  saved.visit(archive, covariance);
  covariance = saved.rearranged(covariance);
  archive(held.directions, offset_estimated, scale_estimated, scale_unchecked, observability, inflation, blocks);
  if (!archive.exhausted()) archive(persistence, undermined);
  if (!archive.exhausted()) archive(pinned_offset_error, pinned_scale_error);
  if (!archive.exhausted()) archive(hidden_turn_variance);
}

}  // namespace fastcal

#include "measurements/pose/pose_residuals.hpp"

#include "measurements/pose/excitation.hpp"
#include "measurements/pose/linearise.hpp"

namespace fastcal {
namespace {

constexpr double kEvidentWander = 0.04;  // In log scale. Levelling finds a little even where the scale is steady.

}  // namespace

NormalEquations PoseResiduals::linearise(Rows rows, const Parameters& parameters) const {
  return linearise_motions(table, rows, parameters, errors_->noise, problem_.options->witness);
}

Excitation PoseResiduals::excitation(Index row) const {
  return excitation_of(table.motion(0, row), problem_.metre(), problem_.options->witness);
}

Systematic PoseResiduals::systematic(const Parameters& parameters, const Agreement& agreement) const {
  // Levelling the scale removes the serial correlation that would have shown its errors to persist.
  const double odds = std::pow(errors_->levelled_range / kEvidentWander, 2);
  Systematic systematic{std::max(agreement.persistence.probability(), odds / (1.0 + odds))};
  // Sensors that vouch for themselves keep the allowances unless they also agree better than real odometries do.
  systematic.unseen_share =
      std::max(share_needed(agreement.persistence.relative_error() / kRealRelativeError), problem_.unseen_share);
  systematic.covariance = errors_->faults.mount_covariance(parameters.T_reference_sensor, agreement.persistence,
                                                           systematic.unseen_share, problem_.metre());
  // Following the scale hides how far the odometry's speed erred, and its direction is seldom any better.
  constexpr double kDoublingWander = 0.33;  // The range in log scale that doubles the variance.
  const double wander = std::hypot(errors_->scale_range[1] - errors_->scale_range[0], errors_->levelled_range);
  systematic.inflation = 1.0 + systematic.persistence * std::pow(wander / kDoublingWander, 2);
  // Lasting outliers pull a robust fit further and further as they come near to outvoting the rest. An odometry that
  // poor is also likelier to be turned in a way that no residual shows.
  systematic.inflation *= std::pow(std::max(agreement.soundness(), 0.1), -2.0 * systematic.persistence);
  const double turned = (1.0 - agreement.soundness()) * kClearSigmas * kPersistentSigmaRad;
  systematic.covariance.diagonal().tail<3>().array() += systematic.persistence * turned * turned;
  systematic.scale_variance = systematic.persistence * std::pow(wander / 4.0, 2);  // The range spans four sigmas.

  return systematic;
}

bool PoseResiduals::is_provisional() const { return errors_->levelled_range > kEvidentWander; }

void PoseResiduals::describe(const Assessment& assessment, Estimate& estimate) const {
  estimate.odometry = errors_->faults.report();
  estimate.world =
      assessment.held.count == 0 ? fixed_world(pairings, assessment.reported, problem_.metre()) : std::nullopt;
}

Vector3 PoseResiduals::rotation_step(Index row, const Parameters& parameters) const {
  const Motion step = table.motion(0, row);
  return parameters.T_reference_sensor.rotation * step.sensor.angular - step.reference.angular;
}

}  // namespace fastcal

#include "measurements/pose/pose_residuals.hpp"

#include "measurements/pose/linearise.hpp"
#include "measurements/pose/motion_agreement.hpp"
#include "measurements/pose/motion_noise.hpp"
#include "measurements/pose/start.hpp"

namespace fastcal {
namespace {

constexpr double kEvidentWander = 0.04;  // In log scale. Levelling finds a little even where the scale is steady.

}  // namespace

NormalEquations PoseResiduals::linearise(Rows rows, const Parameters& parameters) const {
  return linearise_motions(table, rows, parameters, errors_->noise, problem_.options->witness);
}

double PoseResiduals::cost(Rows rows, const Parameters& parameters, bool short_only) const {
  constexpr int kShortLevels = 3;
  const TwistComparer comparer(parameters);
  double sum = 0.0;
  for (int level = 0; level < std::min(short_only ? kShortLevels : kMaxLevels, table.levels()); ++level) {
    const Rows slots = table.slots(level, rows);
    for (Index slot = slots.begin; slot < slots.end; ++slot) {
      const Motion motion = table.motion(level, slot);
      if (motion.weight > 0.0) sum += motion_cost(errors_->noise, level, motion, comparer.twists(motion));
    }
  }
  return sum;
}

Agreement PoseResiduals::agreement(Rows rows, const Parameters& parameters) const {
  Agreement agreement =
      measure_agreement(table, rows, clearest_level(table, rows.end - rows.earliest), parameters, problem_.metre());
  if (errors_->noise.robust())
    agreement.persistence =
        motion_persistence(errors_->noise, table, rows, std::min(serial_level_, table.levels() - 1), parameters);
  return agreement;
}

Systematic PoseResiduals::systematic(const Parameters& parameters, const Agreement& agreement) const {
  // Levelling the scale removes the serial correlation that would have shown its errors to persist.
  const double odds = std::pow(errors_->levelled_range / kEvidentWander, 2);
  Systematic systematic{std::max(agreement.persistence.probability(), odds / (1.0 + odds))};
  systematic.covariance =
      errors_->faults.mount_covariance(parameters.T_reference_sensor, agreement.persistence, problem_.metre());
  // Following the scale hides how far the odometry's speed erred, and its direction is seldom any better.
  constexpr double kDoublingWander = 0.33;  // The range in log scale that doubles the variance.
  const double wander = std::hypot(errors_->scale_range[1] - errors_->scale_range[0], errors_->levelled_range);
  systematic.inflation = 1.0 + systematic.persistence * std::pow(wander / kDoublingWander, 2);
  // Lasting outliers pull a robust fit further and further as they come near to outvoting the rest.
  systematic.inflation *= std::pow(std::max(agreement.soundness(), 0.1), -2.0 * systematic.persistence);
  systematic.scale_variance = systematic.persistence * std::pow(wander / 4.0, 2);  // The range spans four sigmas.
  return systematic;
}

bool PoseResiduals::is_provisional() const { return errors_->levelled_range > kEvidentWander; }

void PoseResiduals::describe(const Assessment& assessment, Estimate& estimate) const {
  estimate.odometry = errors_->faults.report();
  estimate.world =
      assessment.held.count == 0 ? fixed_world(pairings, assessment.reported, problem_.metre()) : std::nullopt;
}

Parameters PoseResiduals::start(Rows rows, const Parameters& current, const Problem& problem) const {
  return closed_form_start(table, rows, current, problem);
}

void PoseResiduals::learn_noise(Rows rows, const Parameters& parameters) {
  for (int level = 0; level < table.levels(); ++level)
    learn_motion_noise(errors_->noise, table, rows, level, parameters, 1.0);
}

Vector3 PoseResiduals::rotation_step(Index row, const Parameters& parameters) const {
  const Motion step = table.motion(0, row);
  return parameters.T_reference_sensor.rotation * step.sensor.angular - step.reference.angular;
}

}  // namespace fastcal

#include "rig/pair_factor.hpp"

#include "rig/estimates.hpp"

namespace fastcal::io {
namespace {

constexpr double kKnownOffsetS = 0.05;

void add_turn_faults(const PairFit& fit, std::size_t wheels, Factor& factor) {
  const std::optional<OdometryFaults>& faults = fit.estimate.odometry;
  if (!faults || (faults->of_reference ? fit.from : fit.to) != wheels) return;
  const double sign = faults->of_reference ? 1.0 : -1.0;
  if (faults->turn_scale_sigma > 0.0)
    factor.show(kTurnScale, sign * std::log(faults->turn_scale), faults->turn_scale_sigma / faults->turn_scale);
  if (faults->veer_sigma > 0.0) factor.show(kVeer, sign * faults->veer, faults->veer_sigma);
  if (faults->yaw_drift_sigma > 0.0) factor.show(kYawDrift, sign * faults->yaw_drift, faults->yaw_drift_sigma);
}

}  // namespace

Factor factor_of(const PairFit& fit, std::optional<std::size_t> wheels) {
  const Estimate& estimate = fit.estimate;
  const HeldDirections held = HeldDirections::of(estimate.held);
  Factor factor{Factor::Source::motion, fit.from, fit.to, {estimate.T_reference_sensor()}};
  factor.projection.topLeftCorner<6, 6>() = held.projection();
  factor.covariance.topLeftCorner<6, 6>() = estimate.covariance;
  factor.measured.values[kOffset] = estimate.time_offset;
  if (estimate.time_offset_sigma) factor.show(kOffset, estimate.time_offset, *estimate.time_offset_sigma);
  if (wheels) add_turn_faults(fit, *wheels, factor);
  if (!fit.assessment || fit.assessment->solved_covariance.size() == 0 ||
      !(fit.assessment->solved_covariance(kScale, kScale) > 0.0))
    return factor;

  // The sensor sees its lever arm in its own units whatever the scale, so in those the two are nearly independent. An
  // accelerometer or an antenna has given it in metres already.
  const Parameters& solved = fit.assessment->solved;
  Pose T = solved.T_reference_sensor;
  Matrix J = Matrix::Identity(kCommonSize, kCommonSize);
  factor.in_units_of_to = estimate.kind == SensorKind::pose;
  if (factor.in_units_of_to) {
    T.translation /= solved.scale;
    J.topLeftCorner<3, 3>() /= solved.scale;
    J.block<3, 1>(kTranslation, kScale) = -T.translation;
  }
  factor.measured.T_from_to = held.moved_to(estimate.T_reference_sensor(), T);
  factor.show(kScale, std::log(solved.scale), 0.0);
  factor.covariance.topLeftCorner<kCommonSize, kCommonSize>() =
      sandwich(J, fit.assessment->solved_covariance.topLeftCorner<kCommonSize, kCommonSize>());
  return factor;
}

Vector own_sigmas(const InputReport& report, bool is_wheels, bool seems_metric) {
  // The unit, the turns' scale, the veer in radians a metre, and the drift in radians a second.
  const Eigen::Vector4d of_ranger(5e-4, 3e-4, 1e-4, 1e-4);
  const Eigen::Vector4d of_wheels(0.15, 0.5, 0.05, 0.005);
  const Eigen::Vector4d of_imu(0.02, 0.01, 1e-4, 1e-4);
  const Eigen::Vector4d of_odometry(0.01, 0.002, 5e-4, 1e-4);
  constexpr double kAnyUnit = 3.0;
  Vector sigmas = Vector::Zero(kRelationSize);
  sigmas.tail<4>() = report.is_ranger()         ? of_ranger
                     : is_wheels                ? of_wheels
                     : is_inertial(report.kind) ? of_imu
                                                : of_odometry;
  if (!seems_metric && !report.is_ranger()) sigmas[kScale] = kAnyUnit;
  return sigmas;
}

void write_member(const RigMember& member, const Options& options, Estimate& estimate) {
  set_pose(member.state.T_from_to, estimate);
  estimate.held = member.held;
  estimate.covariance = member.covariance.topLeftCorner<6, 6>();
  const Matrix6 projection = HeldDirections::of(member.held).projection();
  for (int axis = 0; axis < 6; ++axis) {
    const double limit = axis < kRotation ? options.max_sigma_m : options.max_sigma_rad;
    const double sigma = std::sqrt(std::max(estimate.covariance(axis, axis), 0.0));
    estimate.observability[axis] = std::clamp(projection(axis, axis), 0.0, 1.0) / (1.0 + sigma / limit);
  }
  if (const double sigma = std::sqrt(member.covariance(kOffset, kOffset)); sigma < kKnownOffsetS) {
    estimate.time_offset = member.state.values[kOffset];
    estimate.time_offset_sigma = sigma;
  }
}

}  // namespace fastcal::io

#include "estimation/observability.hpp"

#include <Eigen/Eigenvalues>

namespace fastcal {
namespace {

constexpr double kModelBlocks = 12.0;  // The noise model weighs as much as this many blocks of scatter.
constexpr double kMinInflation = 0.7;  // The model counts overlapping spans only roughly, and may be this far too wary.
constexpr double kFittedNoise = 40.0;  // Noise learned from about this little evidence comes out at half its size.
constexpr double kSomeFreedom = 0.1;   // Less means that nothing is estimated.
constexpr double kVague = 25.0;        // To decide what is held, cut directions may be five prior sigmas off.

// Odometry errs systematically by a share of the main motion, and a direction that is excited far less than the best
// one magnifies that error by their ratio. Beyond this ratio it is held unless even the magnified error beats a tape.
constexpr double kWeakRatio = 5.0;
constexpr double kTapeMeasureM = 0.02;

// A scale is believed when it is significant and also explains much of what would otherwise be residual. The mean of
// an odometry's wandering scale can be the first without the second.
constexpr double kScaleSigmas = 4.0;
constexpr double kScaleExplains = 1.0;
constexpr double kSteadyScaleSigmas = 12.0;  // So significant that it cannot be wandering.
constexpr double kUncheckedScaleSigma = 0.05;
constexpr double kPlainlyNotMetric = 0.25;  // In log scale. Beyond it, two sigmas are enough.
constexpr double kMetricSigma = 0.01;       // How closely two metric odometries usually agree in scale.
constexpr double kMaxOffsetSigma = 0.05;    // Half its prior: the data must have added something.

constexpr double kGuessSigmaRad = 0.05;  // How well a rotation is guessed by eye.

bool scale_is_clear(double log_scale, double variance, const Evidence& evidence) {
  const double squared = log_scale * log_scale;
  if (std::abs(log_scale) > kPlainlyNotMetric) return squared > 4.0 * variance;
  const double residual = 4.0 * evidence.amount;
  const double explained = squared * evidence.witnessed()(kScale, kScale);
  const double sigmas = explained > kScaleExplains * residual ? kScaleSigmas : kSteadyScaleSigmas;
  return squared > sigmas * sigmas * variance;
}

/// Takes both sensors to be metric, to within kMetricSigma. What difference in scale then remains is neither's fault
/// more than the other's: it must not leak into the mount, and the translation is given in the mean of their units.
void assume_metric(Parameters& parameters, Matrix8& covariance, Matrix8& unknown) {
  const Vector8 coupled = covariance.col(kScale) + unknown.col(kScale);
  const double prior = std::pow(kMetricSigma, 2);
  const Vector8 gain = coupled / (coupled[kScale] + prior);
  Vector8 step = -std::log(parameters.scale) * gain;
  // The residual is linear in the scale itself, not in its logarithm.
  if (step[kScale] != 0.0) step.head<3>() *= std::expm1(step[kScale]) / step[kScale];
  parameters = parameters.plus(step);
  Vector8 lever = Vector8::Zero();
  lever.head<3>() = 0.5 * parameters.T_reference_sensor.translation;
  const Vector8 to_one = gain + (1.0 - gain[kScale]) * lever;
  for (Matrix8* matrix : {&covariance, &unknown}) {
    *matrix -= (to_one * matrix->row(kScale)).eval();
    *matrix -= (matrix->col(kScale) * to_one.transpose()).eval();
  }
  const Vector8 doubt = std::log(parameters.scale) * lever;
  covariance += prior * gain * gain.transpose() + doubt * doubt.transpose();
  parameters.T_reference_sensor.translation /= std::sqrt(parameters.scale);
  parameters.scale = 1.0;
}

void hold(Assessment& assessment, int block, Vector3 axis) {
  Eigen::Index largest = 0;
  axis.cwiseAbs().maxCoeff(&largest);
  if (axis[largest] < 0.0) axis = -axis;
  assessment.held.col(assessment.held_count).segment<3>(block) = axis;
  ++assessment.held_count;
}

/// Eigenvectors, by rising eigenvalue.
Matrix3 principal_axes(const Matrix3& matrix) { return Eigen::SelfAdjointEigenSolver<Matrix3>(matrix).eigenvectors(); }

/// Holds those of three axes that `is_weak` picks; as x, y and z when it picks them all.
template <typename IsWeak>
void hold_weak(Assessment& assessment, int block, const Matrix3& axes, const IsWeak& is_weak) {
  const std::array weak{is_weak(axes.col(0)), is_weak(axes.col(1)), is_weak(axes.col(2))};
  const bool all = weak[0] && weak[1] && weak[2];
  for (int i = 0; i < 3; ++i) {
    if (weak[i]) hold(assessment, block, all ? Vector3::Unit(i) : Vector3(axes.col(i)));
  }
}

void choose_held(Assessment& assessment, const Matrix8& uncertainty, const Evidence& evidence, const Problem& problem) {
  const Options& options = *problem.options;
  assessment.held.setZero();
  assessment.held_count = 0;

  // On a circle or a spin an unknown rotation swings the sensor round an axis. That moves it along the tangent, which
  // the covariance shows, and to second order along the radius, which it does not.
  Matrix3 translation = uncertainty.topLeftCorner<3, 3>();
  const double swing = problem.anchor_known ? 0.5 * kGuessSigmaRad * kGuessSigmaRad : 1.0;
  const Matrix3 rotation = uncertainty.block<3, 3>(kRotation, kRotation);
  const double max_variance = options.max_sigma_rad * options.max_sigma_rad;
  if (!(rotation.trace() <= max_variance)) {
    hold_weak(assessment, kRotation, principal_axes(rotation), [&](const Vector3& axis) {
      const double variance = axis.dot(rotation * axis);
      if (variance <= max_variance) return false;
      const Vector3 radius = swing * axis.cross(uncertainty.block<3, 3>(kTranslation, kRotation) * axis / variance);
      if (radius.allFinite()) translation += radius * radius.transpose();
      return true;
    });
  }
  const Eigen::Index rotations = assessment.held_count;

  // Only turning about other axes shows the translation along the main axis of turning. For planar motion the
  // information's eigenvalues are (0, 1, 1) times half its trace. That axis is known far more exactly than the
  // covariance's own weakest one, so it is tried first.
  const Matrix3 information = evidence.witnessed().topLeftCorner<3, 3>();
  const auto sigma_along = [&](const Vector3& axis) {
    return std::sqrt(std::abs(axis.dot(translation * axis))) / problem.metre;
  };
  const Vector3 up = principal_axes(information).col(0);
  const double ratio = std::sqrt(std::abs(0.5 * information.trace() / up.dot(information * up)));
  const double magnified = sigma_along(up) * std::max(ratio, 1.0);
  const bool planar =
      options.witness && (!(magnified <= options.max_sigma_m) || (ratio > kWeakRatio && magnified > kTapeMeasureM));
  Matrix3 axes;
  if (planar) {
    const Vector3 across = up.unitOrthogonal();
    const Vector3 ahead = up.cross(across);
    const double angle = 0.5 * std::atan2(2.0 * across.dot(translation * ahead),
                                          across.dot(translation * across) - ahead.dot(translation * ahead));
    const Vector3 widest = std::cos(angle) * across + std::sin(angle) * ahead;
    axes << up, widest, up.cross(widest);
  } else {
    axes = principal_axes(translation);
  }
  hold_weak(assessment, kTranslation, axes,
            [&](const Vector3& axis) { return (planar && axis == up) || !(sigma_along(axis) <= options.max_sigma_m); });

  // Translations first, as in a six-vector.
  const Matrix6 held = assessment.held;
  const Eigen::Index translations = assessment.held_count - rotations;
  for (Eigen::Index i = 0; i < assessment.held_count; ++i) {
    assessment.held.col(i) = held.col(i < translations ? i + rotations : i - translations);
  }
}

}  // namespace

Vector6 Assessment::estimated_part(const Vector6& step) const {
  Vector6 part = step;
  for (Eigen::Index i = 0; i < held_count; ++i) part -= held.col(i) * held.col(i).dot(step);
  return part;
}

void Assessment::move_held_to(const Pose& anchor) {
  Pose& T = reported.T_reference_sensor;
  const Vector6 from_anchor = difference(T, anchor);
  T = held_count == 6 ? anchor : moved(T, estimated_part(from_anchor) - from_anchor);
}

Assessment assess(const Evidence& evidence, const Scatter& scatter, const Solution& solution,
                  const Parameters& parameters, const Problem& problem) {
  const Options& options = *problem.options;
  Assessment assessment;
  assessment.reported = parameters;

  // The scatter is honest but rough, and the model smooth but optimistic: blend them at the scatter's overall size.
  const double aged = scatter.blocks > 0.0 ? scatter.squared_weights / scatter.blocks : 1.0;
  const double blocks = scatter.blocks / aged;
  const Matrix8 model = aged * sandwich(solution.gain, evidence.witnessed());
  const double trust = blocks / (blocks + kModelBlocks);
  const double freedom = aged * solution.gain.cwiseProduct(evidence.witnessed()).sum();
  const double ratio = freedom > kSomeFreedom ? solution.gain.cwiseProduct(scatter.sum).sum() / freedom : 1.0;
  assessment.inflation = std::max(kMinInflation + kFittedNoise / (evidence.amount + kFittedNoise),
                                  (1.0 + blocks * ratio) / (1.0 + blocks));
  assessment.blocks = blocks;
  Matrix8 covariance = trust * sandwich(solution.gain, scatter.sum) +
                       (assessment.inflation - trust * std::min(ratio, assessment.inflation)) * model;
  // Whichever sensor is the noisier pulls the scale its way, by up to twice the noise term.
  const Vector8 scale_bias = solution.gain.col(kScale) * evidence.noise(kScale, kScale);
  covariance += scale_bias * scale_bias.transpose();
  Matrix8 unknown = solution.unknown;

  const double log_scale = std::log(parameters.scale);
  assessment.scale_estimated =
      problem.scale_free && scale_is_clear(log_scale, covariance(kScale, kScale) + unknown(kScale, kScale), evidence);
  assessment.scale_unchecked =
      problem.scale_free && !assessment.scale_estimated &&
      covariance(kScale, kScale) + unknown(kScale, kScale) > kUncheckedScaleSigma * kUncheckedScaleSigma;
  if (problem.scale_free && !assessment.scale_estimated) assume_metric(assessment.reported, covariance, unknown);
  assessment.offset_estimated = problem.offset_free && covariance(kOffset, kOffset) + unknown(kOffset, kOffset) <
                                                           kMaxOffsetSigma * kMaxOffsetSigma;
  if (!assessment.offset_estimated) assessment.reported.offset = problem.anchor.offset;

  choose_held(assessment, (options.witness ? 1.0 : 0.0) * covariance + kVague * unknown, evidence, problem);
  if (options.witness) assessment.move_held_to(problem.anchor.T_reference_sensor);

  Matrix8 projection = Matrix8::Identity();
  projection.topLeftCorner<6, 6>() -= assessment.held.lazyProduct(assessment.held.transpose());
  covariance = sandwich(projection, covariance + unknown);
  assessment.covariance = 0.5 * (covariance + covariance.transpose());
  for (int axis = 0; axis < 6; ++axis) {
    const double limit = axis < kRotation ? options.max_sigma_m * problem.metre : options.max_sigma_rad;
    const double variance = std::max(covariance(axis, axis), 0.0);
    assessment.observability[axis] = std::clamp(projection(axis, axis), 0.0, 1.0) / (1.0 + std::sqrt(variance) / limit);
  }
  return assessment;
}

void Assessment::allow_for_unequal_turns(double excess) {
  Vector6 error = Vector6::Zero();
  error.head<3>() = 0.5 * excess * reported.T_reference_sensor.translation;
  error = estimated_part(error);
  covariance.topLeftCorner<6, 6>() += error * error.transpose();
}

void Assessment::write(Estimate& estimate) const {
  const Quaternion& q = reported.T_reference_sensor.rotation;
  estimate.translation = reported.T_reference_sensor.translation;
  estimate.quaternion_xyzw = q.w() < 0.0 ? Vector4(-q.coeffs()) : Vector4(q.coeffs());
  estimate.time_offset = reported.offset;
  estimate.scale = reported.scale;
  estimate.held.clear();
  for (Eigen::Index i = 0; i < held_count; ++i) estimate.held.emplace_back(held.col(i));
  estimate.covariance = covariance.topLeftCorner<6, 6>();
  const auto sigma = [&](bool estimated, int parameter, double unit) {
    return estimated ? std::optional(unit * std::sqrt(std::max(covariance(parameter, parameter), 0.0))) : std::nullopt;
  };
  estimate.time_offset_sigma = sigma(offset_estimated, kOffset, 1.0);
  estimate.scale_sigma = sigma(scale_estimated, kScale, reported.scale);
  estimate.observability = observability;
}

void Assessment::visit(Archive& archive) {
  reported.visit(archive);
  archive.within(held_count, 0, 6);
  archive(covariance, held, offset_estimated, scale_estimated, scale_unchecked, observability, inflation, blocks);
}

}  // namespace fastcal

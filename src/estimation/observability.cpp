#include "estimation/observability.hpp"

#include <Eigen/Eigenvalues>

namespace fastcal {
namespace {

constexpr double kModelBlocks = 4.0;  // The noise model weighs as much as this many blocks of scatter.
constexpr double kVague = 25.0;       // To decide what is held, cut directions may be five prior sigmas off.

// Odometry errs systematically by a share of the main motion, and a direction that is excited far less than the best
// one magnifies that error by their ratio. So it is held unless even the magnified error beats a tape measure.
constexpr double kWeakRatio = 5.0;
constexpr double kTapeMeasureM = 0.02;

// A scale is believed when it is significant and also explains much of what would otherwise be residual. The mean of
// an odometry's wandering scale can be the first without the second.
constexpr double kScaleSigmas = 4.0;
constexpr double kScaleExplains = 1.0;
constexpr double kPlainlyNotMetric = 0.25;  // In log scale. Beyond it, two sigmas are enough.
constexpr double kMaxOffsetSigma = 0.05;

constexpr double kGuessSigmaRad = 0.05;  // How well a rotation is guessed by eye.

bool scale_is_clear(double log_scale, double variance, const Evidence& evidence) {
  const double squared = log_scale * log_scale;
  if (std::abs(log_scale) > kPlainlyNotMetric) return squared > 4.0 * variance;
  const double residual = 4.0 * evidence.noise(kScale, kScale);  // Σ w r_t²
  const double explained = squared * evidence.witnessed()(kScale, kScale);
  return squared > kScaleSigmas * kScaleSigmas * variance && explained > kScaleExplains * residual;
}

void hold(Assessment& assessment, int block, Vector3 axis) {
  Eigen::Index largest = 0;
  axis.cwiseAbs().maxCoeff(&largest);
  if (axis[largest] < 0.0) axis = -axis;
  assessment.held.col(assessment.held_count).segment<3>(block) = axis;
  ++assessment.held_count;
}

/// Holds the eigenvectors of `covariance` that `is_weak` picks, as the plain axes when it picks all three.
template <typename IsWeak>
void hold_weak(Assessment& assessment, int block, const Matrix3& covariance, const IsWeak& is_weak) {
  const Eigen::SelfAdjointEigenSolver<Matrix3> eigen(covariance);
  std::array<bool, 3> weak{};
  for (int i = 0; i < 3; ++i) weak[i] = is_weak(eigen.eigenvectors().col(i), eigen.eigenvalues()[i]);
  const bool all = weak[0] && weak[1] && weak[2];
  for (int i = 0; i < 3; ++i) {
    if (weak[i]) hold(assessment, block, all ? Vector3::Unit(i) : Vector3(eigen.eigenvectors().col(i)));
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
  hold_weak(assessment, kRotation, uncertainty.block<3, 3>(kRotation, kRotation),
            [&](const Vector3& axis, double variance) {
              if (variance <= options.max_sigma_rad * options.max_sigma_rad) return false;
              const Vector3 radius = swing * axis.cross(uncertainty.block<3, 3>(0, kRotation) * axis / variance);
              if (radius.allFinite()) translation += radius * radius.transpose();
              return true;
            });
  const Eigen::Index rotations = assessment.held_count;

  // The turning that shows a direction is about the axes across it: for planar motion the information's eigenvalues
  // are (1, 1, 0) times half its trace.
  const Matrix3 information = evidence.witnessed().topLeftCorner<3, 3>();
  hold_weak(assessment, kTranslation, translation, [&](const Vector3& axis, double variance) {
    const double sigma = std::sqrt(std::max(variance, 0.0)) / problem.metre;
    const double ratio = std::sqrt(0.5 * information.trace() / std::abs(axis.dot(information * axis)));
    return !(sigma <= options.max_sigma_m) || (options.witness && ratio > kWeakRatio && sigma * ratio > kTapeMeasureM);
  });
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
  Matrix8 model = sandwich(solution.gain, evidence.witnessed());
  const Matrix8 scattered = sandwich(solution.gain, scatter.sum);
  const double trust = scatter.blocks / (scatter.blocks + kModelBlocks);
  const double freedom = solution.gain.cwiseProduct(evidence.witnessed()).sum();
  const double ratio = freedom > 0.5 ? solution.gain.cwiseProduct(scatter.sum).sum() / freedom : 1.0;
  assessment.inflation = std::max(1.0, 1.0 + scatter.blocks / (scatter.blocks + 1.0) * (ratio - 1.0));
  Matrix8 covariance =
      trust * scattered + std::max(assessment.inflation - trust * ratio, (1.0 - trust) * assessment.inflation) * model;
  Matrix8 unknown = solution.unknown;

  const double log_scale = std::log(parameters.scale);
  assessment.scale_estimated =
      problem.scale_free && scale_is_clear(log_scale, covariance(kScale, kScale) + unknown(kScale, kScale), evidence);
  if (problem.scale_free && !assessment.scale_estimated) {
    // Condition on a scale of exactly one.
    const Vector8 coupled = model.col(kScale) + unknown.col(kScale);
    const Vector8 per_scale = coupled[kScale] > 0.0 ? Vector8(coupled / coupled[kScale]) : Vector8::Unit(kScale);
    assessment.reported = parameters.plus(-log_scale * per_scale);
    assessment.reported.scale = 1.0;
    for (Matrix8* matrix : {&covariance, &unknown}) {
      *matrix -= (per_scale * matrix->row(kScale)).eval();
      *matrix -= (matrix->col(kScale) * per_scale.transpose()).eval();
    }
  }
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
  archive(covariance, held, offset_estimated, scale_estimated, observability, inflation);
}

}  // namespace fastcal

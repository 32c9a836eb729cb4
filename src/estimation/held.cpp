#include "estimation/held.hpp"

#include <Eigen/Eigenvalues>

#include "model/observation.hpp"

namespace fastcal {
namespace {

constexpr double kVague = 25.0;  // To decide what is held, cut directions may be five prior sigmas off.

// Odometry errs systematically by a share of the main motion, and a direction that is excited far less than the best
// one magnifies that error by their ratio. Beyond this ratio it is held, unless even the magnified error is below that
// of a tape measure.
constexpr double kWeakRatio = 5.0;
constexpr double kTapeMeasureM = 0.02;

void hold(HeldDirections& held, int block, Vector3 axis) {
  Eigen::Index largest = 0;
  axis.cwiseAbs().maxCoeff(&largest);
  if (axis[largest] < 0.0) axis = -axis;
  held.directions.col(held.count).segment<3>(block) = axis;
  ++held.count;
}

/// Eigenvectors, by rising eigenvalue.
Matrix3 principal_axes(const Matrix3& matrix) { return Eigen::SelfAdjointEigenSolver<Matrix3>(matrix).eigenvectors(); }

/// Holds those of three axes that `is_weak` picks; as x, y and z when it picks them all.
template <typename IsWeak>
void hold_weak(HeldDirections& held, int block, const Matrix3& axes, const IsWeak& is_weak) {
  const std::array weak{is_weak(axes.col(0)), is_weak(axes.col(1)), is_weak(axes.col(2))};
  const bool all = weak[0] && weak[1] && weak[2];
  for (int i = 0; i < 3; ++i) {
    if (weak[i]) hold(held, block, all ? Vector3::Unit(i) : Vector3(axes.col(i)));
  }
}

}  // namespace

HeldDirections HeldDirections::of(const std::vector<Vector6>& list) {
  HeldDirections held{Matrix6::Zero(), 0};
  for (std::size_t i = 0; i < std::min<std::size_t>(list.size(), 6); ++i) held.directions.col(held.count++) = list[i];
  return held;
}

Vector6 HeldDirections::estimated_part(const Vector6& step) const {
  Vector6 part = step;
  for (Eigen::Index i = 0; i < count; ++i) part -= directions.col(i) * directions.col(i).dot(step);
  return part;
}

Pose HeldDirections::moved_to(const Pose& anchor, const Pose& T_reference_sensor) const {
  const Vector6 from_anchor = difference(T_reference_sensor, anchor);
  return count == 6 ? anchor : moved(T_reference_sensor, estimated_part(from_anchor) - from_anchor);
}

std::optional<Vector3> scan_normal(const std::vector<Vector6>& held) {
  if (held.size() != 3 || !held[0].tail<3>().isZero()) return std::nullopt;
  const Vector3 normal = held[1].tail<3>().cross(held[2].tail<3>());
  return std::abs(normal.dot(held[0].head<3>())) > std::cos(kGuessSigmaRad) ? std::optional(normal) : std::nullopt;
}

Vector6 judged_difference(const std::vector<Vector6>& held, const Pose& T, const Pose& expected) {
  const Vector6 whole = difference(T, expected);
  Vector6 judged = HeldDirections::of(held).estimated_part(whole);
  const std::optional<Vector3> normal = scan_normal(held);
  if (normal && normal->dot(exp_rotation(whole.tail<3>()) * *normal) < 0.0) judged.tail<3>() = whole.tail<3>();
  return judged;
}

bool shows_enough(const std::vector<Vector6>& held, SensorKind kind) {
  if (scan_normal(held)) return true;
  const auto rotations =
      std::count_if(held.begin(), held.end(), [](const Vector6& one) { return !one.tail<3>().isZero(); });
  const auto translations = static_cast<std::ptrdiff_t>(held.size()) - rotations;
  return (rotations == 0 || kind == SensorKind::position) && (translations <= 1 || !has_position(kind));
}

HeldDirections choose_held(const Uncertainty& uncertainty, const NormalEquations& equations, const Problem& problem) {
  const Options& options = *problem.options;
  HeldDirections held{Matrix6::Zero(), 0};
  // The paper holds only what it cut.
  Matrix6 spread = kVague * uncertainty.unknown.topLeftCorner<6, 6>();
  if (options.witness) spread += uncertainty.covariance.topLeftCorner<6, 6>();
  // What a sensor does not have is pinned, and so is never known.
  for (const int half : {kTranslation, kRotation}) {
    if (problem.layout.is_free(half)) continue;
    spread.middleRows<3>(half).setZero();
    spread.middleCols<3>(half).setZero();
    spread.diagonal().segment<3>(half) = kVague * problem.layout.prior_variance().segment<3>(half);
  }

  // On a circle or a spin an unknown rotation swings the sensor round an axis. That moves it along the tangent, which
  // the covariance shows, and to second order along the radius, which it does not.
  Matrix3 translation = spread.topLeftCorner<3, 3>();
  const double swing = problem.anchor_known ? 0.5 * kGuessSigmaRad * kGuessSigmaRad : 1.0;
  const Matrix3 rotation = spread.block<3, 3>(kRotation, kRotation);
  const double max_variance = options.max_sigma_rad * options.max_sigma_rad;
  if (!(rotation.trace() <= max_variance)) {
    hold_weak(held, kRotation, principal_axes(rotation), [&](const Vector3& axis) {
      const double variance = axis.dot(rotation * axis);
      if (variance <= max_variance) return false;
      const Vector3 radius = swing * axis.cross(spread.block<3, 3>(kTranslation, kRotation) * axis / variance);
      if (radius.allFinite()) translation += radius * radius.transpose();
      return true;
    });
  }
  // One axis of a rotation means nothing while the other two may be far off.
  if (held.count == 2 && !problem.anchor_known) {
    held = {Matrix6::Zero(), 0};
    hold_weak(held, kRotation, Matrix3::Identity(), [](const Vector3& /*axis*/) { return true; });
  }
  const Eigen::Index rotations = held.count;

  // Only turning about other axes shows the translation along the main axis of turning. For planar motion the
  // information's eigenvalues are (0, 1, 1) times half its trace. That axis is known far more exactly than the
  // covariance's own weakest one, so it is tried first.
  const Matrix3 information = equations.instrumented().topLeftCorner<3, 3>();
  const auto sigma_along = [&](const Vector3& axis) {
    return std::sqrt(std::abs(axis.dot(translation * axis))) / problem.metre();
  };
  const Vector3 up = principal_axes(information).col(0);
  const double ratio = std::sqrt(std::abs(0.5 * information.trace() / up.dot(information * up)));
  const double magnified = sigma_along(up) * std::max(ratio, 1.0);

  const bool planar = options.witness && problem.layout.is_free(kTranslation) &&
                      (!(magnified <= options.max_sigma_m) || (ratio > kWeakRatio && magnified > kTapeMeasureM));
  Matrix3 axes;
  if (planar) {
    const Vector3 across = up.unitOrthogonal();
    const Vector3 ahead = up.cross(across);
    const double angle = 0.5 * std::atan2(2.0 * across.dot(translation * ahead),
                                          across.dot(translation * across) - ahead.dot(translation * ahead));
    const Vector3 widest = std::cos(angle) * across + std::sin(angle) * ahead;
    axes << up, widest, up.cross(widest);
    // Turning shows both axes of the plane alike. One is the narrower only while the scale and the heading are steady,
    // which they are not if errors persist.
    if (uncertainty.persistence > 0.5) translation = widest.dot(translation * widest) * Matrix3::Identity();
  } else {
    axes = principal_axes(translation);
  }
  hold_weak(held, kTranslation, axes,
            [&](const Vector3& axis) { return (planar && axis == up) || !(sigma_along(axis) <= options.max_sigma_m); });

  // Translations first, as in a six-vector.
  const Matrix6 unsorted = held.directions;
  const Eigen::Index translations = held.count - rotations;
  for (Eigen::Index i = 0; i < held.count; ++i) {
    held.directions.col(i) = unsorted.col(i < translations ? i + rotations : i - translations);
  }
  return held;
}

}  // namespace fastcal

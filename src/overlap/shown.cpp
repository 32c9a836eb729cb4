#include "overlap/shown.hpp"

#include "model/limits.hpp"
#include "overlap/factor.hpp"

namespace fastcal::io {
namespace {

constexpr double kSquarely = 0.4;          // A cosine. A lidar's rings tilt the floor's normals by less.
constexpr double kFewestFacing = 12.0;     // Points.
constexpr double kLeastFit = 0.45;         // Noise alone leaves 0.8, and surfaces that meet by chance 0.2.
constexpr double kManyFacing = 0.1;        // Of the points. Fewer that do not fit may be passers-by.
constexpr double kPartOfDirection = 0.02;  // A squared share.

/// How the points take a step of the mount.
struct Facing {
  double points = 0.0;
  double share = 0.0;  ///< Of the information.
  double fit = 0.0;
};

Facing facing(const std::vector<Touch>& touches, const Vector6& step) {
  double points = 0.0;
  double of_all = 0.0;
  double of_facing = 0.0;
  double if_all_fitted = 0.0;
  for (const Touch& touch : touches) {
    const Vector3 motion = step.head<3>() + step.tail<3>().cross(touch.arm);
    const double squared = std::pow(touch.contact.normal.dot(motion), 2);
    of_all += touch.contact.weight() * squared;
    if (!(squared > kSquarely * kSquarely * motion.squaredNorm())) continue;
    points += 1.0;
    of_facing += touch.contact.weight() * squared;
    if_all_fitted += touch.contact.information * squared;
  }
  return {points, of_facing / of_all, of_facing / if_all_fitted};
}

void extend(Matrix6& projection, const Vector6& direction) {
  const Vector6 rest = (direction - projection * direction).normalized();
  projection += rest * rest.transpose();
}

/// Onto the pure translations and rotations that have no part in `projection`.
Matrix6 clear_of(const Matrix6& projection) {
  Matrix6 clear = Matrix6::Zero();
  for (const int half : {kTranslation, kRotation}) {
    const Eigensystem parts = symmetric_eigensystem(projection.block<3, 3>(half, half));
    for (int i = 0; i < 3; ++i) {
      const Vector3 axis = parts.vectors.col(i);
      if (parts.values[i] < kPartOfDirection) clear.block<3, 3>(half, half) += axis * axis.transpose();
    }
  }
  return clear;
}

}  // namespace

double typical_range(const std::vector<Touch>& touches) {
  double sum = 0.0;
  for (const Touch& touch : touches) sum += touch.arm.norm();
  return touches.empty() ? 1.0 : sum / static_cast<double>(touches.size());
}

Shown shown_by(const std::vector<Touch>& touches) {
  // The steps to try are the eigenvectors of the motion against the surfaces, relative to all of the motion.
  Matrix6 against = Matrix6::Zero();
  Eigen::Matrix4d moments = Eigen::Matrix4d::Zero();
  for (const Touch& touch : touches) {
    const Vector6 gradient = touch.gradient().head<6>();
    const Eigen::Vector4d arm = touch.arm.homogeneous();
    against += (touch.contact.weight() * gradient).lazyProduct(gradient.transpose());
    moments += (touch.contact.weight() * arm).lazyProduct(arm.transpose());
  }
  const Matrix3 spread = moments.topLeftCorner<3, 3>();
  const Matrix3 lever = skew(moments.topRightCorner<3, 1>());
  Matrix6 all;
  all << moments(3, 3) * Matrix3::Identity(), -lever, lever, spread.trace() * Matrix3::Identity() - spread;
  const Matrix root = whitener(all);
  if (!root.allFinite()) return {};
  const Matrix steps = product(Matrix(root.transpose()), symmetric_eigensystem(sandwich(root, against)).vectors);

  Shown shown;
  Vector6 to_metres;
  to_metres << Vector3::Ones(), Vector3::Constant(typical_range(touches));
  Matrix6 unfaced = Matrix6::Zero();  // Projections, with rotations in metres at that range.
  Matrix6 unshown = Matrix6::Zero();
  for (int i = 0; i < 6; ++i) {
    const Facing found = facing(touches, steps.col(i));
    const bool is_faced = found.points >= kFewestFacing && found.share > 0.5;
    if (is_faced && found.fit > kLeastFit) continue;
    shown.misfit = shown.misfit || (is_faced && found.points > kManyFacing * static_cast<double>(touches.size()));
    extend(unshown, to_metres.cwiseProduct(steps.col(i)));
    if (!is_faced) extend(unfaced, to_metres.cwiseProduct(steps.col(i)));
  }
  shown.projection = clear_of(unshown);
  shown.faced = clear_of(unfaced);
  const Matrix6 from_metres = shown.projection * to_metres.cwiseInverse().asDiagonal();
  shown.leak = kGuessSigmaM * kGuessSigmaM * sandwich(from_metres, unshown);
  return shown;
}

}  // namespace fastcal::io

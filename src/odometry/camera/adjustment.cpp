#include "odometry/camera/adjustment.hpp"

#include <Eigen/Cholesky>

namespace fastcal::io {
namespace {

constexpr double kDamping = 1e-3;  // Holds a keyframe that no landmark ties in.

/// The normal equations of the free poses and then perhaps of the camera's errors, with the landmarks eliminated. Only
/// the lower triangle is filled.
class ReducedSystem {
 public:
  enum class Extra { none, lens, depth };

  struct Eliminated {
    Eigen::VectorXd coupling;
    double information;
    double gradient;
  };

  ReducedSystem(const KeyframeWindow& window, std::size_t first_free, Extra extra)
      : window_(window),
        first_free_(first_free),
        lens_(static_cast<Eigen::Index>(6 * (window.end() - first_free))),
        size_(lens_ + (extra == Extra::none ? 0 : 6)),
        extra_(extra),
        H(kDamping * Eigen::MatrixXd::Identity(size_, size_)),
        g(Eigen::VectorXd::Zero(size_)) {}

  Eliminated add(const Landmark& landmark, const InverseRange& prior) {
    Eliminated range{Eigen::VectorXd::Zero(size_), 1.0 / prior.variance,
                     (landmark.estimate.value - prior.value) / prior.variance};
    if (extra_ == Extra::depth && landmark.is_measured) {
      const double along = landmark.anchor.bearing.z();
      H(lens_, lens_) += along * along * range.information;
      range.gradient += landmark.correction / prior.variance;
      g[lens_] -= along * range.gradient;
      range.coupling[lens_] = -along * range.information;
    }
    const CameraPose& anchor = window_.at(landmark.anchor.keyframe);
    const Matrix3 by_turn = -skew(anchor.R * landmark.anchor.bearing);
    const Eigen::Index a = column_of(landmark.anchor.keyframe);
    const double variance = window_.noise * window_.noise;
    for (const Sighting& sighting : landmark.sightings) {
      const Reprojection r(landmark, anchor, window_.at(sighting.keyframe), sighting);
      const double weight = robust_weight(r.error.squaredNorm() / variance) / variance;

      range.information += weight * r.by_range.squaredNorm();
      range.gradient += weight * r.by_range.dot(r.error);
      Eigen::Matrix<double, 2, 6> by_lens = Eigen::Matrix<double, 2, 6>::Zero();
      if (extra_ == Extra::lens) {
        by_lens = r.by_direction * anchor.R * landmark.anchor.by_lens - sighting.whitened * sighting.by_lens;
        by_lens.col(kFocal) +=
            r.error;  // It is the prediction that scales. The noise of the sighting would bias the fit.
        H.block<6, 6>(lens_, lens_) += weight * by_lens.transpose() * by_lens;
        g.tail<6>() += weight * by_lens.transpose() * r.error;
        range.coupling.tail<6>() += weight * by_lens.transpose() * r.by_range;
      }
      const auto add_pose = [&](Eigen::Index column, const Eigen::Matrix<double, 2, 6>& J) {
        const Eigen::Matrix<double, 6, 2> weighted = weight * J.transpose();
        H.block<6, 6>(column, column) += weighted * J;
        if (extra_ == Extra::lens) H.block<6, 6>(lens_, column) += (weighted * by_lens).transpose();
        g.segment<6>(column) += weighted * r.error;
        range.coupling.segment<6>(column) += weighted * r.by_range;
      };
      const Eigen::Index c = column_of(sighting.keyframe);
      if (c >= 0) add_pose(c, r.by_camera);
      if (a < 0) continue;
      Eigen::Matrix<double, 2, 6> by_anchor;
      by_anchor << -r.by_camera.leftCols<3>(), r.by_direction * by_turn;
      add_pose(a, by_anchor);
      H.block<6, 6>(c, a) += weight * r.by_camera.transpose() * by_anchor;
    }
    for (Eigen::Index i = 0; i < size_; ++i) {
      if (range.coupling[i] != 0.0)
        H.col(i).tail(size_ - i) -= range.coupling[i] / range.information * range.coupling.tail(size_ - i);
    }
    g -= range.gradient / range.information * range.coupling;
    return range;
  }

 private:
  /// Negative for one that is fixed.
  [[nodiscard]] Eigen::Index column_of(std::size_t keyframe) const {
    return 6 * (static_cast<Eigen::Index>(keyframe) - static_cast<Eigen::Index>(first_free_));
  }

  const KeyframeWindow& window_;
  std::size_t first_free_;
  Eigen::Index lens_;
  Eigen::Index size_;
  Extra extra_;

 public:
  Eigen::MatrixXd H;
  Eigen::VectorXd g;
};

LensEquations of_errors_alone(const ReducedSystem& system) {
  const Eigen::LLT<Eigen::MatrixXd> factors(system.H);
  if (factors.info() != Eigen::Success) return {};
  const Matrix6 root = factors.matrixLLT().bottomRightCorner<6, 6>().triangularView<Eigen::Lower>();
  const Eigen::VectorXd step = -factors.solve(system.g);
  return {root * root.transpose(), root * root.transpose() * step.tail<6>()};
}

}  // namespace

void adjust(KeyframeWindow& window, std::size_t first_free, const std::vector<Landmark*>& landmarks) {
  ReducedSystem system(window, first_free, ReducedSystem::Extra::none);
  std::vector<std::pair<Landmark*, ReducedSystem::Eliminated>> ranges;
  for (Landmark* landmark : landmarks) {
    if (!landmark->sightings.empty() && landmark->sightings.back().keyframe >= first_free)
      ranges.emplace_back(landmark, system.add(*landmark, landmark->prior));
  }
  const Eigen::LLT<Eigen::MatrixXd> factors(system.H);
  const Eigen::VectorXd step = -factors.solve(system.g);
  if (factors.info() != Eigen::Success || !step.allFinite()) return;
  for (Eigen::Index column = 0; column < step.size(); column += 6) {
    CameraPose& pose = window.poses[first_free - window.first + static_cast<std::size_t>(column / 6)];
    pose = CameraPose(moved(pose.pose(), step.segment<6>(column)));
  }
  for (const auto& [landmark, range] : ranges) {
    const double change = (range.gradient + range.coupling.dot(step)) / range.information;
    landmark->estimate = {landmark->estimate.value - change, 1.0 / range.information};
  }
}

LensEquations lens_equations(const KeyframeWindow& window, std::size_t first, const std::vector<Landmark*>& landmarks) {
  ReducedSystem system(window, first + 1, ReducedSystem::Extra::lens);
  for (const Landmark* landmark : landmarks) {
    const InverseRange& now = landmark->estimate;
    if (landmark->anchor.keyframe >= first) system.add(*landmark, {now.value, now.value * now.value + now.variance});
  }

  return of_errors_alone(system);
}

LensEquations depth_equations(const KeyframeWindow& window, std::size_t first,
                              const std::vector<Landmark*>& landmarks) {
  ReducedSystem system(window, first + 1, ReducedSystem::Extra::depth);
  for (const Landmark* landmark : landmarks) {
    if (landmark->anchor.keyframe >= first) system.add(*landmark, landmark->prior);
  }
  return of_errors_alone(system);
}

}  // namespace fastcal::io

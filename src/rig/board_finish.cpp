#include "rig/board_finish.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/limits.hpp"
#include "model/matrix.hpp"
#include "odometry/board/board_fit.hpp"
#include "odometry/board/board_lens.hpp"
#include "rig/estimates.hpp"

namespace fastcal::io {
namespace {

constexpr int kBoardScale = 12;  // After the steps of the mount and of the board.
constexpr int kBoardUnknowns = kBoardScale + 1;
constexpr double kLeastCornerPixels = 0.01;

struct HandEyeScale {
  Pose X;
  Pose Y;
  double scale;

  [[nodiscard]] HandEyeScale plus(const Vector& step) const {
    return {moved(X, step.head<6>()), moved(Y, step.segment<6>(6)), scale * std::exp(step[kBoardScale])};
  }
  /// In the board's own units.
  [[nodiscard]] Pose T_board_camera(const Pose& A) const {
    const Pose T = Y.inverse() * A * X;
    return {T.translation / scale, T.rotation};
  }
};

/// The corners' squared error is quadratic in this, about its least.
Vector6 step_between(const Pose& T_board_seen, const Pose& T_board_predicted) {
  return difference(T_board_seen.inverse() * T_board_predicted, Pose());
}

struct LinearStation {
  const BoardView* view;
  Pose A;
  Vector6 error;
  Eigen::Matrix<double, 6, kBoardUnknowns> J;
  Matrix6 by_hand;  ///< By a step of the hand in its own axes.
};

LinearStation linearised(const PosePairing& station, const BoardView& view, const HandEyeScale& start, bool is_fixed) {
  constexpr double kStep = 1e-6;
  const Pose& A = station.T_world_reference;
  LinearStation linear{&view, A, step_between(station.T_world_sensor, start.T_board_camera(A)), {}, {}};
  const auto slope = [&](const Pose& T) {
    return Vector6((step_between(station.T_world_sensor, T) - linear.error) / kStep);
  };
  for (int i = 0; i < kBoardUnknowns; ++i)
    linear.J.col(i) = slope(start.plus(kStep * Vector::Unit(kBoardUnknowns, i)).T_board_camera(A));
  for (int i = 0; i < 6; ++i) {
    const Pose step = moved(Pose(), kStep * Vector6::Unit(i));
    linear.by_hand.col(i) = slope(start.T_board_camera(is_fixed ? step * A : A * step));
  }
  return linear;
}

struct Hypothesis {
  double log_weight;
  Vector step;
  Matrix covariance;
};

/// Given the hand's sigmas and that of the board's size, with the evidence for them.
Hypothesis solved(const std::vector<LinearStation>& stations, const std::vector<Matrix6>& of_corners,
                  const Vector6& hand_sigmas, double scale_sigma) {
  Matrix H = Matrix::Zero(kBoardUnknowns, kBoardUnknowns);
  Vector g = Vector::Zero(kBoardUnknowns);
  H(kBoardScale, kBoardScale) = 1.0 / (scale_sigma * scale_sigma);
  double log_weight = -std::log(scale_sigma);
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const Matrix6 spread = stations[i].by_hand * hand_sigmas.asDiagonal();
    const Matrix6 root = whitener(Matrix6(of_corners[i] + spread.lazyProduct(spread.transpose())));
    const Eigen::Matrix<double, 6, kBoardUnknowns> J = root.lazyProduct(stations[i].J);
    const Vector6 error = root * stations[i].error;
    H += J.transpose().lazyProduct(J);
    g += J.transpose().lazyProduct(error);
    log_weight += root.diagonal().array().log().sum() - 0.5 * error.squaredNorm();
  }
  const Matrix root = whitener(H);
  const Matrix covariance = product(Matrix(root.transpose()), root);
  const Vector step = -product(covariance, g);
  return {log_weight + root.diagonal().array().log().sum() - 0.5 * step.dot(g), step, covariance};
}

/// Over log-uniform sigmas of the hand, from a good arm's to a toy's, and over whether the board is misprinted.
std::vector<Hypothesis> hypotheses_of(const std::vector<LinearStation>& stations,
                                      const std::vector<std::pair<double, double>>& scales) {
  constexpr int kSigmas = 12;
  constexpr double kLeastHandSigma = 4e-6;  // Metres or radians. Each is twice the last.
  double squared_error = 0.0;
  double freedom = 0.0;
  for (const LinearStation& one : stations) {
    squared_error += one.view->squared_error;
    freedom += 2.0 * static_cast<double>(one.view->points.size()) - 6.0;
  }
  std::vector<Matrix6> of_corners;
  for (const LinearStation& one : stations) {
    const Matrix root = whitener(one.view->information);
    of_corners.emplace_back(std::max(squared_error / freedom, kLeastCornerPixels * kLeastCornerPixels) *
                            product(Matrix(root.transpose()), root));
  }
  std::vector<Hypothesis> all;
  for (const auto& [sigma, odds] : scales) {
    for (int i = 0; i < kSigmas * kSigmas; ++i) {
      Vector6 sigmas;
      sigmas << Vector3::Constant(std::ldexp(kLeastHandSigma, i / kSigmas)),
          Vector3::Constant(std::ldexp(kLeastHandSigma, i % kSigmas));
      all.emplace_back(solved(stations, of_corners, sigmas, sigma)).log_weight += std::log(odds);
    }
  }
  return all;
}

/// The mean and the covariance of their mixture.
Hypothesis mixed(const std::vector<Hypothesis>& all) {
  const auto is_less = [](const Hypothesis& a, const Hypothesis& b) { return a.log_weight < b.log_weight; };
  const double most = std::max_element(all.begin(), all.end(), is_less)->log_weight;
  Hypothesis sum{0.0, Vector::Zero(kBoardUnknowns), Matrix::Zero(kBoardUnknowns, kBoardUnknowns)};
  double total = 0.0;
  for (const Hypothesis& one : all) {
    const double weight = std::exp(one.log_weight - most);
    total += weight;
    sum.step += weight * one.step;
    sum.covariance += weight * (one.covariance + one.step.lazyProduct(one.step.transpose()));
  }
  sum.step /= total;
  sum.covariance = sum.covariance / total - sum.step.lazyProduct(sum.step.transpose());
  return sum;
}

/// How far the mount would move if the lens were as the corners show it.
Vector6 shift_by_lens(const BoardTrack& board, std::vector<LinearStation> stations,
                      const std::vector<std::pair<double, double>>& scales, const Hypothesis& found) {
  const Vector6 errors = lens_errors_of(board);
  if (errors.isZero(0.0)) return Vector6::Zero();
  for (LinearStation& one : stations) one.error -= step_under(errors, *one.view, board.lens);
  return (mixed(hypotheses_of(stations, scales)).step - found.step).head<6>();
}

void allow_for_lens(const Vector6& shift, Estimate& estimate, const FindingsAbout& tell) {
  constexpr double kHarmlessShiftM = 0.002;
  constexpr double kHarmlessShiftRad = 0.2 * kDegree;
  if (!shift.allFinite()) return;
  // The shift is itself rough, in direction as in size.
  for (const int half : {kTranslation, kRotation})
    estimate.covariance.diagonal().segment<3>(half).array() += shift.segment<3>(half).squaredNorm() / 3.0;
  if (shift.head<3>().norm() < kHarmlessShiftM && shift.tail<3>().norm() < kHarmlessShiftRad) return;
  estimate.status = status_after(estimate.status, Code::lens_suspect);
  tell(Code::lens_suspect,
       fmt::format(
           "the board's corners show another lens than its calibration, which would move the answer by {:.0f} mm "
           "and {:.1f} deg. The uncertainty allows for that; calibrate its lens again",
           1e3 * shift.head<3>().norm(), shift.tail<3>().norm() / kDegree));
}

}  // namespace

void finish_on_corners(const BoardTrack& board, const std::vector<PosePairing>& stations, bool is_fixed, bool may_scale,
                       Estimate& estimate, const FindingsAbout& tell) {
  constexpr double kPinned = 1e-7;
  if (!estimate.world || stations.size() != estimate.stations.size() || board.views.empty()) return;
  HandEyeScale fit{estimate.T_reference_sensor(), *estimate.world, estimate.scale};
  std::vector<LinearStation> used;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const auto apart = [&](const BoardView& view) {
      return difference(view.T_board_camera, stations[i].T_world_sensor).norm();
    };
    const auto nearest = std::min_element(board.views.begin(), board.views.end(),
                                          [&](const BoardView& a, const BoardView& b) { return apart(a) < apart(b); });
    // A view that was turned by half a turn has its corners the other way round.
    if (estimate.stations[i].used && apart(*nearest) < kSameRotationRad)
      used.push_back(linearised(stations[i], *nearest, fit, is_fixed));
  }

  std::vector<std::pair<double, double>> scales{{estimate.scale_sigma ? 1.0 : kPinned, 1.0}};
  if (may_scale && !estimate.scale_sigma) scales.emplace_back(kMisprintSigma, kMisprintOdds);
  const Hypothesis found = mixed(hypotheses_of(used, scales));
  if (estimate.held.empty() && found.covariance.allFinite()) {
    fit = fit.plus(found.step);
    set_pose(fit.X, estimate);
    estimate.world = fit.Y;
    estimate.covariance = found.covariance.topLeftCorner<6, 6>();
    allow_for_lens(shift_by_lens(board, used, scales, found), estimate, tell);
    const double scale_sigma = std::sqrt(found.covariance(kBoardScale, kBoardScale));
    if (estimate.scale_sigma || std::abs(std::log(fit.scale / estimate.scale)) > kClearSigmas * scale_sigma) {
      estimate.scale = fit.scale;
      estimate.scale_sigma = fit.scale * scale_sigma;
    }
  }
  double squared_error = 0.0;
  double corners = 0.0;
  for (const LinearStation& one : used) {
    squared_error += squared_error_of(*one.view, board.lens, fit.T_board_camera(one.A));
    corners += static_cast<double>(one.view->points.size());
  }
  if (std::isfinite(squared_error / corners)) estimate.reprojection_px = std::sqrt(squared_error / corners);
}

}  // namespace fastcal::io

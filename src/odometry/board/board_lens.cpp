#include "odometry/board/board_lens.hpp"

#include "model/limits.hpp"
#include "model/matrix.hpp"

namespace fastcal::io {
namespace {

/// Of one view's corners, over its pose and the lens's errors.
struct ViewEquations {
  Matrix6 information = Matrix6::Zero();  ///< About the errors, whatever the pose is.
  Vector6 weighted = Vector6::Zero();     ///< The errors, times that.
  Matrix6 pose_by_errors;
};

ViewEquations equations_of(const BoardView& view, const Lens& lens) {
  const Pose T_camera_board = view.T_board_camera.inverse();
  ViewEquations equations;
  Matrix6 coupling = Matrix6::Zero();
  for (std::size_t i = 0; i < view.points.size(); ++i) {
    const Vector3 point = T_camera_board * view.points[i];
    const Vector2 pixel = lens.project(point);
    const Vector2 out = pixel - lens.centre;
    const double squared_radius = out.cwiseQuotient(lens.focal).squaredNorm();
    const Eigen::Matrix<double, 2, 3> by_point = lens.jacobian(point);
    Eigen::Matrix<double, 2, 6> by_pose;
    Eigen::Matrix<double, 2, 6> by_errors;
    by_pose << -by_point, by_point * skew(point);
    by_errors << Eigen::Matrix2d(out.asDiagonal()), Eigen::Matrix2d(lens.focal.asDiagonal()), squared_radius * out,
        squared_radius * squared_radius * out;
    coupling += by_pose.transpose() * by_errors;
    equations.information += by_errors.transpose() * by_errors;
    equations.weighted += by_errors.transpose() * (view.pixels[i] - pixel);
  }
  equations.pose_by_errors = -Matrix6(inverse_of(view.information)).lazyProduct(coupling);
  equations.information += coupling.transpose().lazyProduct(equations.pose_by_errors);
  return equations;
}

}  // namespace

// Zhang's calibration, as one linear step from the given one.
Vector6 lens_errors_of(const BoardTrack& board) {
  constexpr std::size_t kMostJudgedViews = 64;
  constexpr double kLensPriorSigma = 0.2;
  std::vector<ViewEquations> views;
  ViewEquations all{Matrix6::Zero(), Vector6::Zero(), Matrix6::Zero()};
  double squared_error = 0.0;
  double freedom = 0.0;
  for (std::size_t i = 0; i < board.views.size(); i += board.views.size() / kMostJudgedViews + 1) {
    const ViewEquations& one = views.emplace_back(equations_of(board.views[i], board.lens));
    all.information += one.information;
    all.weighted += one.weighted;
    squared_error += board.views[i].squared_error;
    freedom += 2.0 * static_cast<double>(board.views[i].points.size()) - 6.0;
  }
  const double variance = squared_error / freedom;
  all.information.diagonal().array() += variance / (kLensPriorSigma * kLensPriorSigma);
  const Matrix6 inverse = inverse_of(all.information);
  const Vector6 errors = inverse * all.weighted;

  // The corners of one view err alike, so the scatter between the views counts too: a jackknife.
  Matrix6 covariance = variance * inverse;
  for (const ViewEquations& one : views) {
    const Matrix6 of_rest = inverse_of(all.information - one.information);
    const Vector6 change = of_rest * (all.weighted - one.weighted) - errors;
    covariance += change * change.transpose();
  }
  const double chi_squared = errors.dot(Matrix6(inverse_of(covariance)) * errors);
  return chi_squared > 6.0 * kClearSigmas * kClearSigmas ? errors : Vector6::Zero();
}

Vector6 step_under(const Vector6& lens_errors, const BoardView& view, const Lens& lens) {
  return equations_of(view, lens).pose_by_errors * lens_errors;
}

}  // namespace fastcal::io

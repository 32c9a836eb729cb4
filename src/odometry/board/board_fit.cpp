#include "odometry/board/board_fit.hpp"

#include <Eigen/LU>

#include "model/limits.hpp"
#include "raw/vision/vision.hpp"

namespace fastcal::io {
namespace {

void refine(const Lens& lens, BoardView& view) {
  constexpr double kSettled = 1e-6;  // A fall in the squared error.
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const Pose T_camera_board = view.T_board_camera.inverse();
    Vector6 gradient = Vector6::Zero();
    view.information.setZero();
    for (std::size_t i = 0; i < view.points.size(); ++i) {
      const Vector3 point = T_camera_board * view.points[i];
      const Eigen::Matrix<double, 2, 3> by_point = lens.jacobian(point);
      Eigen::Matrix<double, 2, 6> J;
      J << -by_point, by_point * skew(point);
      view.information += J.transpose() * J;
      gradient += J.transpose() * (lens.project(point) - view.pixels[i]);
    }
    const Vector6 step = -view.information.inverse() * gradient;
    view.T_board_camera = view.T_board_camera * Pose(step.head<3>(), exp_rotation(step.tail<3>()));
    if (!(-step.dot(gradient) > kSettled)) break;
  }
  view.squared_error = squared_error_of(view, lens, view.T_board_camera);
}

}  // namespace

double squared_error_of(const BoardView& view, const Lens& lens, const Pose& T_board_camera) {
  const Pose T_camera_board = T_board_camera.inverse();
  double sum = 0.0;
  for (std::size_t i = 0; i < view.points.size(); ++i)
    sum += (lens.project(T_camera_board * view.points[i]) - view.pixels[i]).squaredNorm();
  return sum;
}

std::optional<BoardView> fit_board(const Lens& lens, std::vector<Vector3> points, std::vector<Vector2> pixels) {
  std::vector<Vector3> bearings;
  bearings.reserve(pixels.size());
  for (const Vector2& pixel : pixels) bearings.push_back(lens.bearing(pixel));
  BoardView view{0, {}, Matrix6::Zero(), std::move(points), std::move(pixels)};
  std::optional<BoardView> best;
  for (const Pose& T_camera_board : vision().locate_plane(view.points, bearings)) {
    view.T_board_camera = T_camera_board.inverse();
    refine(lens, view);
    if (view.squared_error < (best ? best->squared_error : HUGE_VAL)) best = view;
  }
  return best;
}

}  // namespace fastcal::io

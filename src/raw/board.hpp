#pragma once

// A printed board. Its corners lie in its plane z = 0.

#include <string>
#include <vector>

#include "raw/lens.hpp"

namespace fastcal::io {

struct Board {
  enum class Kind { chessboard, charuco, aprilgrid } kind;
  int columns;  ///< Of inner corners, or of an AprilGrid's tags.
  int rows;
  double square_m;           ///< Of a square, or of a tag.
  double gap = 0.3;          ///< Between an AprilGrid's tags, over their size.
  std::string dictionary{};  ///< Of its markers; empty to try them all.
};

/// What one picture shows of a board.
struct BoardView {
  Stamp stamp_ns = 0;
  Pose T_board_camera;
  Matrix6 information;  ///< About a step of the camera in its own axes, for corners that err by one pixel.
  std::vector<Vector3> points;
  std::vector<Eigen::Vector2d> pixels;
  double squared_error = 0.0;  ///< In pixels, summed.
};

struct BoardTrack {
  Board board;
  Lens lens;
  std::vector<BoardView> views{};
  std::vector<std::pair<Stamp, std::string>> missed{};  ///< Pictures, and why.
};

}  // namespace fastcal::io

#pragma once

// Finds a board's corners in pictures.

#include "odometry/board/board_fit.hpp"
#include "raw/vision/vision.hpp"

namespace fastcal::io {

class BoardFinder {
 public:
  BoardFinder(Board board, Lens lens) : board_(std::move(board)), lens_(std::move(lens)) {}

  /// Empty if it is not there. What the first pictures show of the board is kept.
  std::optional<BoardView> find(const Picture& picture);

 private:
  [[nodiscard]] std::optional<BoardView> by_squares(const Picture& picture) const;
  [[nodiscard]] std::optional<BoardView> by_markers(const Picture& picture);
  /// Measures the board's corners where `rough` puts them. `clear_m` is the radius in which each stands alone.
  [[nodiscard]] std::optional<BoardView> sharpened(const Picture& picture, const Pose& T_board_camera,
                                                   const std::vector<Vector3>& points, double clear_m) const;

  Board board_;
  Lens lens_;
  Quaternion R_board_last_ = Quaternion::Identity();
};

/// The turns of a board about its middle that leave it looking the same, the identity among them.
std::vector<Pose> symmetries_of(const Board& board);

}  // namespace fastcal::io

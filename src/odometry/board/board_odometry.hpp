#pragma once

#include "odometry/board/board_finder.hpp"
#include "odometry/odometry.hpp"

namespace fastcal::io {

/// A camera's poses in a board that it looks at.
class BoardOdometry final : public Odometry {
 public:
  BoardOdometry(const Board& board, const Lens& lens) : finder_(board, lens), kept_{board, lens} {}

  bool wants(const RawHeader& header) override;
  void take(const RawHeader& header, const RawFrame& frame) override;
  /// Throws Error when no picture shows the board.
  SensorTrack finish() override;

 private:
  BoardFinder finder_;
  BoardTrack kept_;
  SensorTrack track_;
  std::optional<Stamp> asked_ns_;
  bool is_lost_ = false;
};

}  // namespace fastcal::io

#include "odometry/board/board_odometry.hpp"

#include <fmt/format.h>

#include <utility>

#include "fastcal/error.hpp"
#include "read/pictures.hpp"

namespace fastcal::io {

bool BoardOdometry::wants(const RawHeader& header) {
  constexpr Stamp kLeastApartNs = 90'000'000;  // A board takes tens of milliseconds to find.
  if (asked_ns_ && std::abs(header.stamp_ns - *asked_ns_) < kLeastApartNs) return false;
  asked_ns_ = header.stamp_ns;
  return true;
}

void BoardOdometry::take(const RawHeader& header, const RawFrame& frame) {
  constexpr std::size_t kMostViews = 20'000;  // Half an hour, in 50 MB.
  std::optional<BoardView> view;
  try {
    view = finder_.find(to_picture(std::get<Image>(frame), kept_.lens.width, kept_.lens.height));
    if (!view) kept_.missed.emplace_back(header.stamp_ns, "the board was not found");
  } catch (const Error& error) {
    kept_.missed.emplace_back(header.stamp_ns, error.what());
  }
  const bool was_lost = std::exchange(is_lost_, !view);
  if (!view) return;
  view->stamp_ns = header.stamp_ns;
  track_.poses.push_back({header.stamp_ns, to_coordinates(view->T_board_camera), was_lost && !track_.poses.empty()});
  if (kept_.views.size() < kMostViews) kept_.views.push_back(std::move(*view));
}

SensorTrack BoardOdometry::finish() {
  if (track_.poses.empty()) {
    throw Error("no picture gives a pose" + (kept_.missed.empty() ? "" : ": " + kept_.missed[0].second) +
                (kept_.board.kind == Board::Kind::chessboard
                     ? ". A chessboard is counted by its inner corners, and must be seen whole"
                     : ""));
  }
  track_.method =
      fmt::format("a board in {} of {} pictures", track_.poses.size(), track_.poses.size() + kept_.missed.size());
  track_.board = std::move(kept_);
  return std::move(track_);
}

}  // namespace fastcal::io

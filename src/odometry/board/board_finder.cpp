#include "odometry/board/board_finder.hpp"

#include <algorithm>

#include "geometry/quantile.hpp"
#include "model/limits.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kFewestBoardCorners = 8;
constexpr std::size_t kFewestMarkers = 5;  // Four fit any layout.
constexpr double kMostMarkerMiss = 0.1;    // Of the distance between two markers. A wrong layout misses by half.
constexpr double kMostCornerPixels = 2.0;  // A root mean square. More is another board, or another lens.
constexpr double kLeastOutlierPixels = 0.3;

std::vector<Vector3> inner_corners(int columns, int rows, double square_m) {
  std::vector<Vector3> points;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) points.emplace_back(square_m * column, square_m * row, 0.0);
  }
  return points;
}

/// One way in which markers may be numbered.
struct MarkerLayout {
  std::vector<Vector3> centres;  ///< By id.
  std::vector<Vector3> corners;
};

/// A ChArUco board's first square is black in today's OpenCV, and may be white before 4.6. Its size is also commonly
/// counted in squares. Its markers' numbers tell.
std::vector<MarkerLayout> layouts_of(const Board& board) {
  std::vector<MarkerLayout> layouts;
  if (board.kind == Board::Kind::aprilgrid) {
    const double half = 0.5 * board.square_m;
    MarkerLayout& layout = layouts.emplace_back();
    for (const Vector3& first : inner_corners(board.columns, board.rows, (1.0 + board.gap) * board.square_m)) {
      layout.centres.emplace_back(first + Vector3(half, half, 0.0));
      for (const Vector3& corner : inner_corners(2, 2, board.square_m)) layout.corners.emplace_back(first + corner);
    }
    return layouts;
  }
  for (const int more : {1, 0}) {
    for (const int parity : {1, 0}) {
      const int columns = board.columns + more;
      const int rows = board.rows + more;
      MarkerLayout& layout =
          layouts.emplace_back(MarkerLayout{{}, inner_corners(columns - 1, rows - 1, board.square_m)});
      for (int square = 0; square < columns * rows; ++square) {
        const int row = square / columns;
        const int column = square % columns;
        if ((row + column) % 2 == parity)
          layout.centres.emplace_back(board.square_m * Vector3(column - 0.5, row - 0.5, 0.0));
      }
    }
  }
  return layouts;
}

/// Where its diagonals cross.
Vector2 centre_of(const Marker& marker, const Lens& lens) {
  const auto ray = [&](std::size_t i) { return lens.bearing(marker.corners[i].cast<double>()); };
  const Vector3 crossing = ray(0).cross(ray(2)).cross(ray(1).cross(ray(3)));
  return lens.project(crossing.dot(ray(0)) > 0.0 ? crossing : Vector3(-crossing));
}

/// In pixels a metre, at that point of the board, in the direction that is the most foreshortened.
double magnification(const Lens& lens, const Pose& T_camera_board, const Vector3& point) {
  const Eigen::Matrix2d J =
      lens.jacobian(T_camera_board * point) * T_camera_board.rotation.toRotationMatrix().leftCols<2>();
  return std::abs(J(0, 0) * J(1, 1) - J(0, 1) * J(1, 0)) / J.colwise().norm().maxCoeff();
}

/// Without those that miss by far more than most.
std::optional<BoardView> without_outliers(const Lens& lens, const BoardView& view, std::size_t fewest,
                                          double least_pixels) {
  const Pose T_camera_board = view.T_board_camera.inverse();
  std::vector<double> misses;
  misses.reserve(view.points.size());
  for (std::size_t i = 0; i < view.points.size(); ++i)
    misses.push_back((lens.project(T_camera_board * view.points[i]) - view.pixels[i]).norm());
  const double most = std::max(least_pixels, kClearSigmas * quantile(misses, 0.5));
  std::vector<Vector3> points;
  std::vector<Vector2> pixels;
  for (std::size_t i = 0; i < misses.size(); ++i) {
    if (!(misses[i] < most)) continue;
    points.push_back(view.points[i]);
    pixels.push_back(view.pixels[i]);
  }
  if (points.size() == misses.size()) return view;
  return points.size() < fewest ? std::nullopt : fit_board(lens, points, pixels);
}

double rms_pixels(const BoardView& view) {
  return std::sqrt(view.squared_error / static_cast<double>(view.points.size()));
}

}  // namespace

std::vector<Pose> symmetries_of(const Board& board) {
  const Vector3 middle = 0.5 * board.square_m * Vector3(board.columns - 1, board.rows - 1, 0.0);
  const bool is_plain = board.kind == Board::Kind::chessboard;
  const int count = !is_plain || (board.columns + board.rows) % 2 == 1 ? 1 : board.columns == board.rows ? 4 : 2;
  std::vector<Pose> symmetries;
  for (int i = 0; i < count; ++i) {
    const Quaternion R = exp_rotation(2.0 * kPi * i / count * Vector3::UnitZ());
    symmetries.emplace_back(middle - R * middle, R);
  }
  return symmetries;
}

std::optional<BoardView> BoardFinder::find(const Picture& picture) {
  std::optional<BoardView> view = board_.kind == Board::Kind::chessboard ? by_squares(picture) : by_markers(picture);
  if (view) R_board_last_ = view->T_board_camera.rotation;
  return view;
}

std::optional<BoardView> BoardFinder::by_squares(const Picture& picture) const {
  const std::vector<Pixel> found = vision().chessboard(picture, board_.columns, board_.rows);
  if (found.empty()) return std::nullopt;
  const auto columns = static_cast<std::size_t>(board_.columns);
  std::vector<Vector2> pixels;
  pixels.reserve(found.size());
  for (const Pixel& pixel : found) pixels.emplace_back(pixel.cast<double>());
  const Vector2 across = pixels[1] - pixels[0];
  const Vector2 down = pixels[columns] - pixels[0];
  for (auto row = pixels.begin(); across.x() * down.y() < across.y() * down.x() && row != pixels.end();
       row += board_.columns)
    std::reverse(row, row + board_.columns);  // Its z axis is to point away from the camera.
  // Its first square is to be dark. If both ends are alike, the camera is taken to have turned as little as it can.
  double darker_first = 0.0;
  for (std::size_t i = 0; i + columns + 1 < pixels.size(); ++i) {
    const Eigen::Vector2i middle = (0.5 * (pixels[i] + pixels[i + columns + 1]))
                                       .cast<int>()
                                       .cwiseMax(0)
                                       .cwiseMin(Eigen::Vector2i(picture.width - 1, picture.height - 1));
    if (i % columns + 1 < columns)
      darker_first += ((i % columns + i / columns) % 2 == 0 ? -1.0 : 1.0) * picture.row(middle.y())[middle.x()];
  }
  if (darker_first < 0.0) std::reverse(pixels.begin(), pixels.end());
  const std::vector<Vector3> points = inner_corners(board_.columns, board_.rows, board_.square_m);
  const std::optional<BoardView> rough = fit_board(lens_, points, pixels);
  if (!rough) return std::nullopt;
  const std::vector<Pose> symmetries = symmetries_of(board_);
  const auto turn = [&](const Pose& symmetry) {
    return (symmetry * rough->T_board_camera).rotation.angularDistance(R_board_last_);
  };
  const auto nearest = std::min_element(symmetries.begin(), symmetries.end(),
                                        [&](const Pose& a, const Pose& b) { return turn(a) < turn(b); });
  return sharpened(picture, *nearest * rough->T_board_camera, points, 0.45 * board_.square_m);
}

std::optional<BoardView> BoardFinder::by_markers(const Picture& picture) {
  const bool is_grid = board_.kind == Board::Kind::aprilgrid;
  for (const std::string_view dictionary : kDictionaries) {
    const bool is_meant = board_.dictionary.empty() ? (is_grid ? dictionary == "36h11" || dictionary == "aprilgrid"
                                                               : dictionary != "aprilgrid")
                                                    : dictionary == board_.dictionary;
    const std::vector<Marker> markers = is_meant ? vision().markers(picture, dictionary) : std::vector<Marker>();
    std::optional<BoardView> best;
    std::vector<Vector3> corners;
    for (MarkerLayout& layout : layouts_of(board_)) {
      std::vector<Vector3> points;
      std::vector<Vector2> pixels;
      for (const Marker& marker : markers) {
        if (static_cast<std::size_t>(marker.id) >= layout.centres.size()) continue;
        points.push_back(layout.centres[static_cast<std::size_t>(marker.id)]);
        pixels.push_back(centre_of(marker, lens_));
      }
      // A two by two grid has only four.
      const std::size_t fewest = std::min(kFewestMarkers, layout.centres.size());
      std::optional<BoardView> rough = points.size() < fewest ? std::nullopt : fit_board(lens_, points, pixels);
      if (rough) rough = without_outliers(lens_, *rough, fewest, 1.0);
      if (!rough || !(rms_pixels(*rough) < kMostMarkerMiss * board_.square_m *
                                               magnification(lens_, rough->T_board_camera.inverse(), points[0])))
        continue;
      if (best && std::pair(rough->points.size(), -rough->squared_error) <=
                      std::pair(best->points.size(), -best->squared_error))
        continue;
      best = rough;
      corners = std::move(layout.corners);
    }
    if (!best) continue;
    // A corner is believed only beside a marker that was read: the others may be hidden.
    const auto is_alone = [&](const Vector3& corner) {
      return std::none_of(best->points.begin(), best->points.end(),
                          [&](const Vector3& centre) { return (centre - corner).norm() < 0.75 * board_.square_m; });
    };
    corners.erase(std::remove_if(corners.begin(), corners.end(), is_alone), corners.end());
    constexpr double kClearOfMarker = 0.13;  // Of the square.
    if (std::optional<BoardView> view =
            sharpened(picture, best->T_board_camera, corners, kClearOfMarker * board_.square_m)) {
      board_.dictionary = dictionary;
      return view;
    }
  }
  return std::nullopt;
}

std::optional<BoardView> BoardFinder::sharpened(const Picture& picture, const Pose& T_board_camera,
                                                const std::vector<Vector3>& points, double clear_m) const {
  constexpr double kLeastReach = 3.0;
  constexpr double kMostReach = 10.0;  // Further out, a lens bends the edges.
  const Pose T_camera_board = T_board_camera.inverse();
  std::vector<Vector3> found;
  std::vector<Vector2> pixels;
  for (const Vector3& point : points) {
    const Vector2 near = lens_.project(T_camera_board * point);
    const double reach = clear_m * magnification(lens_, T_camera_board, point);
    if (!(near.norm() < picture.width + picture.height && reach > 0.0)) continue;
    const Pixel pixel =
        vision().saddle(picture, near.cast<float>(), static_cast<int>(std::clamp(reach, kLeastReach, kMostReach)));
    if (!pixel.allFinite()) continue;
    found.push_back(point);
    pixels.emplace_back(pixel.cast<double>());
  }
  std::optional<BoardView> view = found.size() < kFewestBoardCorners ? std::nullopt : fit_board(lens_, found, pixels);
  if (view) view = without_outliers(lens_, *view, kFewestBoardCorners, kLeastOutlierPixels);
  return view && rms_pixels(*view) < kMostCornerPixels ? view : std::nullopt;
}

}  // namespace fastcal::io

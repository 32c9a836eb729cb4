#pragma once

// All that cameras need of OpenCV, libturbojpeg and libpng. It is a module of its own, loaded on first use, since
// those libraries take longer to load than most calibrations take to run.

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "raw/picture.hpp"

namespace fastcal::io {

/// A picture at falling resolutions, freed of its brightness and contrast.
class Pyramid {
 public:
  virtual ~Pyramid() = default;
};

/// Of square markers. The last is Kalibr's, whose tags have a border of two cells.
inline constexpr std::array<std::string_view, 7> kDictionaries{"4x4",      "5x5",   "6x6",      "7x7",
                                                               "original", "36h11", "aprilgrid"};

struct Marker {
  int id;
  std::array<Pixel, 4> corners;  ///< In order around it.
};

/// Its calls may come from several threads, and throw std::runtime_error.
class Vision {
 public:
  virtual ~Vision() = default;

  /// The grey levels of a JPEG or a PNG, row by row: one byte each, or two with the higher first. One of another size
  /// is refused before it is unpacked.
  [[nodiscard]] virtual std::string unpack(std::string_view packed, int width, int height) const = 0;
  [[nodiscard]] virtual std::string to_jpeg(const Picture& picture) const = 0;

  [[nodiscard]] virtual std::unique_ptr<Pyramid> pyramid_of(const Picture& picture) const = 0;
  /// The best corner of each square of `spacing` pixels that has none of `taken` near it.
  [[nodiscard]] virtual std::vector<Pixel> corners(const Pyramid& pyramid, const std::vector<Pixel>& taken,
                                                   int spacing) const = 0;
  /// Lucas–Kanade, to about a pixel. It moves each of `found` from its guess, and makes NaN of those that it loses.
  virtual void follow(const Pyramid& from, const Pyramid& to, const std::vector<Pixel>& pixels,
                      std::vector<Pixel>& found) const = 0;

  /// Row by row, from either end; empty unless all are seen.
  [[nodiscard]] virtual std::vector<Pixel> chessboard(const Picture& picture, int columns, int rows) const = 0;
  [[nodiscard]] virtual std::vector<Marker> markers(const Picture& picture, std::string_view dictionary) const = 0;
  /// The saddle point within `reach` pixels.
  [[nodiscard]] virtual Pixel saddle(const Picture& picture, const Pixel& near, int reach) const = 0;
  /// T_camera_plane, from points with z = 0. A plane seen from afar fits two.
  [[nodiscard]] virtual std::vector<Pose> locate_plane(const std::vector<Eigen::Vector3d>& points,
                                                       const std::vector<Eigen::Vector3d>& bearings) const = 0;

  // RANSAC over minimal solvers. The tolerance is an angle.

  /// T_camera_world, from points and their bearings.
  [[nodiscard]] virtual std::optional<Pose> resect(const std::vector<Eigen::Vector3d>& points,
                                                   const std::vector<Eigen::Vector3d>& bearings,
                                                   double tolerance) const = 0;
  /// T_second_first, with a translation of unit length.
  [[nodiscard]] virtual std::optional<Pose> relate(const std::vector<Eigen::Vector3d>& first,
                                                   const std::vector<Eigen::Vector3d>& second,
                                                   double tolerance) const = 0;
};

/// Throws Error when the module was not built, or cannot be loaded.
const Vision& vision();

/// What the module exports.
using VisionEntry = const Vision*();

}  // namespace fastcal::io

#pragma once

#include <opencv2/core.hpp>

#include "raw/vision/vision.hpp"

namespace fastcal::io {

class OpenCvVision final : public Vision {
 public:
  [[nodiscard]] std::string unpack(std::string_view packed, int width, int height) const override;
  [[nodiscard]] std::string to_jpeg(const Picture& picture) const override;

  [[nodiscard]] std::unique_ptr<Pyramid> pyramid_of(const Picture& picture) const override;
  [[nodiscard]] std::vector<Pixel> corners(const Pyramid& pyramid, const std::vector<Pixel>& taken,
                                           int spacing) const override;
  void follow(const Pyramid& from, const Pyramid& to, const std::vector<Pixel>& pixels,
              std::vector<Pixel>& found) const override;

  [[nodiscard]] std::vector<Pixel> chessboard(const Picture& picture, int columns, int rows) const override;
  [[nodiscard]] std::vector<Marker> markers(const Picture& picture, std::string_view dictionary) const override;
  [[nodiscard]] Pixel saddle(const Picture& picture, const Pixel& near, int reach) const override;
  [[nodiscard]] std::vector<Pose> locate_plane(const std::vector<Eigen::Vector3d>& points,
                                               const std::vector<Eigen::Vector3d>& bearings) const override;

  [[nodiscard]] std::optional<Pose> resect(const std::vector<Eigen::Vector3d>& points,
                                           const std::vector<Eigen::Vector3d>& bearings,
                                           double tolerance) const override;
  [[nodiscard]] std::optional<Pose> relate(const std::vector<Eigen::Vector3d>& first,
                                           const std::vector<Eigen::Vector3d>& second, double tolerance) const override;
};

/// It shares the picture's memory, and must not be written to.
inline cv::Mat view_of(const Picture& picture) {
  return {picture.height, picture.width, CV_8UC1, const_cast<std::uint8_t*>(picture.values.data())};
}

}  // namespace fastcal::io

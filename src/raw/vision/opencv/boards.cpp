#include <algorithm>
#include <opencv2/aruco.hpp>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "raw/vision/opencv/module.hpp"

namespace fastcal::io {
namespace {

using MarkerCorners = std::vector<std::vector<cv::Point2f>>;

void detect_markers(const cv::Mat& image, std::string_view name, MarkerCorners& corners, std::vector<int>& ids) {
  using namespace cv::aruco;
  constexpr std::array kCodes{DICT_4X4_1000,       DICT_5X5_1000,       DICT_6X6_1000,      DICT_7X7_1000,
                              DICT_ARUCO_ORIGINAL, DICT_APRILTAG_36h11, DICT_APRILTAG_36h11};
  const auto index =
      static_cast<std::size_t>(std::find(kDictionaries.begin(), kDictionaries.end(), name) - kDictionaries.begin());
  DetectorParameters parameters;
  parameters.markerBorderBits = name == kDictionaries.back() ? 2 : 1;
#if CV_VERSION_MAJOR == 4 && CV_VERSION_MINOR < 7
  detectMarkers(image, getPredefinedDictionary(kCodes.at(index)), corners, ids,
                cv::makePtr<DetectorParameters>(parameters));
#else
  ArucoDetector(getPredefinedDictionary(kCodes.at(index)), parameters).detectMarkers(image, corners, ids);
#endif
}

}  // namespace

std::vector<Pixel> OpenCvVision::chessboard(const Picture& picture, int columns, int rows) const {
  std::vector<cv::Point2f> corners;
  const cv::Size size(columns, rows);
  const int flags = cv::CALIB_CB_ADAPTIVE_THRESH | cv::CALIB_CB_FAST_CHECK;
  std::vector<Pixel> pixels;
  if (!cv::findChessboardCorners(view_of(picture), size, corners, flags) &&
      !cv::findChessboardCornersSB(view_of(picture), size, corners))
    return pixels;
  for (const cv::Point2f& corner : corners) pixels.emplace_back(corner.x, corner.y);
  return pixels;
}

std::vector<Marker> OpenCvVision::markers(const Picture& picture, std::string_view dictionary) const {
  MarkerCorners corners;
  std::vector<int> ids;
  detect_markers(view_of(picture), dictionary, corners, ids);
  // An AprilGrid's tags touch small squares at their corners. From near by, that hides their outlines.
  if (dictionary == kDictionaries.back()) {
    cv::Mat whiter;
    cv::dilate(view_of(picture), whiter, cv::Mat());
    MarkerCorners more_corners;
    std::vector<int> more_ids;
    detect_markers(whiter, dictionary, more_corners, more_ids);
    if (more_ids.size() > ids.size()) std::tie(corners, ids) = std::tie(more_corners, more_ids);
  }
  std::vector<Marker> found;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    Marker& marker = found.emplace_back(Marker{ids[i], {}});
    for (std::size_t k = 0; k < marker.corners.size(); ++k) marker.corners[k] = {corners[i][k].x, corners[i][k].y};
  }
  return found;
}

Pixel OpenCvVision::saddle(const Picture& picture, const Pixel& near, int reach) const {
  constexpr int kIterations = 40;
  constexpr double kSettledPixels = 0.002;
  const cv::Rect window(cvRound(near.x()) - 2 * reach - 3, cvRound(near.y()) - 2 * reach - 3, 4 * reach + 7,
                        4 * reach + 7);
  if ((window & cv::Rect(0, 0, picture.width, picture.height)) != window) return Pixel::Constant(NAN);
  cv::Mat smooth;  // The slope of a sharp edge depends on where it cuts its pixels.
  view_of(picture)(window).convertTo(smooth, CV_32F);
  cv::GaussianBlur(smooth, smooth, {}, 1.0);
  const Pixel origin(window.x, window.y);
  std::vector<cv::Point2f> corner{{near.x() - origin.x(), near.y() - origin.y()}};
  const cv::Point2f start = corner[0];
  cv::cornerSubPix(smooth, corner, {reach, reach}, {-1, -1},
                   {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, kIterations, kSettledPixels});
  return corner[0] == start ? Pixel::Constant(NAN) : Pixel(origin + Pixel(corner[0].x, corner[0].y));
}

}  // namespace fastcal::io

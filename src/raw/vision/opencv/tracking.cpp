#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "raw/vision/opencv/module.hpp"

namespace fastcal::io {
namespace {

constexpr int kFlowWindow = 8;              // Pixels, at every level. OpenCV's vector code takes eight at a time.
constexpr int kSmallestLevel = 24;          // Pixels high or wide.
constexpr double kContrast = 24.0;          // The grey levels that each level's deviation is brought to...
constexpr double kMostGain = 8.0;           // ...unless that would only bring up the noise.
constexpr double kFaintestCorner = 1.5e-5;  // As cornerMinEigenVal scales it: a slope of two grey levels a pixel.

/// It starts at half the resolution, since the caller refines what is found.
struct Levels final : Pyramid {
  cv::Mat half;
  std::vector<cv::Mat> with_slopes;  ///< As calcOpticalFlowPyrLK takes them.
};

/// Exposure differs between two pictures, and between the two cameras of a pair.
cv::Mat without_brightness(const cv::Mat& level) {
  cv::Mat mean;
  cv::Mat detail;
  cv::blur(level, mean, {2 * kFlowWindow + 1, 2 * kFlowWindow + 1});
  const double deviation = cv::norm(level, mean) / std::sqrt(static_cast<double>(level.total()));
  const double gain = kContrast / std::max(deviation, kContrast / kMostGain);
  cv::addWeighted(level, gain, mean, -gain, 128.0, detail);
  return detail;
}

std::vector<cv::Point2f> halved(const std::vector<Pixel>& pixels) {
  std::vector<cv::Point2f> points;
  points.reserve(pixels.size());
  for (const Pixel& pixel : pixels) points.emplace_back(0.5F * pixel.x(), 0.5F * pixel.y());
  return points;
}

}  // namespace

std::unique_ptr<Pyramid> OpenCvVision::pyramid_of(const Picture& picture) const {
  auto levels = std::make_unique<Levels>();
  cv::pyrDown(view_of(picture), levels->half);
  for (cv::Mat level = levels->half;; cv::pyrDown(cv::Mat(level), level)) {
    std::vector<cv::Mat> padded;
    cv::buildOpticalFlowPyramid(without_brightness(level), padded, {kFlowWindow, kFlowWindow}, 0);
    levels->with_slopes.insert(levels->with_slopes.end(), padded.begin(), padded.end());
    if (std::min(level.rows, level.cols) < 2 * kSmallestLevel) return levels;
  }
}

std::vector<Pixel> OpenCvVision::corners(const Pyramid& pyramid, const std::vector<Pixel>& taken, int spacing) const {
  const int cell = spacing / 2;
  cv::Mat strength;
  cv::cornerMinEigenVal(static_cast<const Levels&>(pyramid).half, strength, 3);
  const auto take = [&](cv::Point at) {
    const cv::Point reach(2 * cell / 3, 2 * cell / 3);
    cv::rectangle(strength, at - reach, at + reach, 0.0, cv::FILLED);
  };
  for (const cv::Point2f& point : halved(taken)) take(point);
  const cv::Rect inner(kFlowWindow / 2, kFlowWindow / 2, strength.cols - kFlowWindow, strength.rows - kFlowWindow);
  std::vector<Pixel> found;
  for (int y = inner.y; y < inner.br().y; y += cell) {
    for (int x = inner.x; x < inner.br().x; x += cell) {
      const cv::Rect square = cv::Rect(x, y, cell, cell) & inner;
      double least = 0.0;
      double most = 0.0;
      cv::Point best;
      cv::minMaxLoc(strength(square), &least, &most, nullptr, &best);
      if (most < kFaintestCorner || strength.at<float>((square.tl() + square.br()) / 2) == 0.0F) continue;
      take(best += square.tl());
      found.emplace_back(2 * best.x, 2 * best.y);
    }
  }
  return found;
}

void OpenCvVision::follow(const Pyramid& from, const Pyramid& to, const std::vector<Pixel>& pixels,
                          std::vector<Pixel>& found) const {
  constexpr int kIterations = 10;
  constexpr double kSettledPixels = 0.1;
  if (pixels.empty()) return;
  const std::vector<cv::Mat>& earlier = static_cast<const Levels&>(from).with_slopes;
  std::vector<cv::Point2f> points = halved(found);
  std::vector<std::uint8_t> is_found;
  cv::calcOpticalFlowPyrLK(earlier, static_cast<const Levels&>(to).with_slopes, halved(pixels), points, is_found,
                           cv::noArray(), {kFlowWindow, kFlowWindow}, static_cast<int>(earlier.size()) / 2 - 1,
                           {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, kIterations, kSettledPixels},
                           cv::OPTFLOW_USE_INITIAL_FLOW);
  for (std::size_t i = 0; i < found.size(); ++i)
    found[i] = is_found[i] != 0 ? Pixel(2.0F * points[i].x, 2.0F * points[i].y) : Pixel::Constant(NAN);
}

}  // namespace fastcal::io

#include "raw/vision/opencv/module.hpp"

extern "C" __attribute__((visibility("default"))) const fastcal::io::Vision* fastcal_vision() {
  static const fastcal::io::OpenCvVision vision;
  cv::setNumThreads(0);  // The job owns the threads, and gives each camera one.
  return &vision;
}

#pragma once

// What lasers, lidars and cameras record. The frames' names point into the message.

#include <string>
#include <string_view>
#include <vector>

#include "fastcal/pose.hpp"

namespace fastcal::io {

struct LaserScan {
  Stamp stamp_ns = 0;  ///< Of the first beam.
  std::string_view frame;
  double angle_min = 0.0;
  double angle_increment = 0.0;
  double time_increment = 0.0;
  std::vector<float> ranges;  ///< NaN for a beam with no return.
};

/// x, y, z, and the point's time in any unit, which is zero when there is none.
using CloudPoints = std::vector<Eigen::Vector4f>;

struct Cloud {
  Stamp stamp_ns = 0;
  std::string_view frame;
  CloudPoints points;
  double middle_s = 0.0;  ///< From the stamp to the middle of the sweep; zero if the points do not say.
};

/// As it was recorded. Most are never unpacked.
struct Image {
  Stamp stamp_ns = 0;
  std::string_view frame;
  bool is_compressed = false;
  std::string format;  ///< Of a raw one, its encoding. Only that has the next four.
  std::size_t width = 0;
  std::size_t height = 0;
  std::size_t step = 0;
  bool big_endian = false;
  std::string bytes;
};

}  // namespace fastcal::io

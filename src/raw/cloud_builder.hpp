#pragma once

#include <algorithm>

#include "geometry/time.hpp"
#include "raw/sweep.hpp"

namespace fastcal::io {

/// Gathers the points that are returns, and finds the middle of their sweep.
class CloudBuilder {
 public:
  static constexpr float kFarthestM = 1e4F;

  explicit CloudBuilder(std::pair<Stamp, std::string_view> header) : cloud_{header.first, header.second, {}} {}

  void add(const Eigen::Vector3d& place, double time) {
    if (!(place.norm() < kFarthestM) || place.isZero(0.0)) return;
    if (cloud_.points.empty()) first_time_ = time;
    const double since = std::abs(time - first_time_) < 1e12 ? time - first_time_ : 0.0;
    earliest_ = std::min(earliest_, since), latest_ = std::max(latest_, since);
    cloud_.points.emplace_back(Eigen::Vector4d(place.x(), place.y(), place.z(), since).cast<float>());
  }

  /// Drivers count their points' times from the header's stamp, or on its clock. Those on any other say nothing.
  Cloud finish() && {
    const double middle = seconds_in_unit(latest_ - earliest_) * (first_time_ + 0.5 * (earliest_ + latest_));
    for (const double origin : {to_seconds(cloud_.stamp_ns), 0.0}) {
      if (latest_ > earliest_ && std::abs(middle - origin) < kLongestSweepS) cloud_.middle_s = middle - origin;
    }
    return std::move(cloud_);
  }

 private:
  Cloud cloud_;
  double first_time_ = 0.0;
  double earliest_ = 0.0;
  double latest_ = 0.0;
};

}  // namespace fastcal::io

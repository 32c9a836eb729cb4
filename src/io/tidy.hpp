#pragma once

// From poses as they were recorded, in a text file or a bag, to poses that the estimator can take.

#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "io/inputs.hpp"

namespace fastcal::io {

/// How trackers say that they are lost: a NaN, an infinity, or a quaternion of zeros.
inline bool is_lost(const Pose& pose) {
  const double length_squared = pose.rotation.squaredNorm();
  return length_squared == 0.0 || !std::isfinite(length_squared + pose.translation.sum());
}

struct RawPose : StampedPose {
  std::size_t place = 0;       ///< The number of its line or message.
  const char* flaw = nullptr;  ///< Why it is no pose, where the values cannot show that.
  bool starts_log = false;     ///< Time jumped back before it. Set by `tidy`.
};

/// Poses in recording order, unchecked.
class RawSource {
 public:
  virtual ~RawSource() = default;
  /// Appends `count` poses, or fewer at the end.
  virtual void read(std::size_t count, std::vector<RawPose>& poses) = 0;
  [[nodiscard]] virtual double fraction_read() const = 0;
  /// "line" or "message".
  [[nodiscard]] virtual const char* place_name() const = 0;
};

/// Turns unusable poses into gaps, sorts stamps that are locally out of order, starts a new log where time jumps back,
/// drops repeated stamps and spreads out those that many poses share. Memory is bounded. What it did goes into the
/// report's warnings at the end; it throws Error when most of the poses are unusable.
std::unique_ptr<PoseSource> tidy(std::unique_ptr<RawSource> source, bool invert, std::shared_ptr<InputReport> report);

}  // namespace fastcal::io

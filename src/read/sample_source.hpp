#pragma once

// Samples as they were recorded, in a text file, a bag or an array.

#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include "read/text/columns.hpp"

namespace fastcal::io {

/// How sensors say that they are lost: a NaN, an infinity, or a quaternion of zeros.
inline bool is_lost(SensorKind kind, const Coordinates& values) {
  const bool turns = kind == SensorKind::pose || kind == SensorKind::orientation;
  return !std::isfinite(values.sum()) || (turns && values.tail<4>().isZero(0.0));
}

/// A tracker that is lost stands still. One that moves on with quaternions of zeros or NaN never had any.
template <typename Samples>
bool has_no_quaternions(const Samples& poses) {
  std::size_t moves = 0;
  Eigen::Vector3d last = Eigen::Vector3d::Constant(NAN);
  for (const Observation& pose : poses) {
    if (!pose.position().allFinite()) continue;
    if (!is_lost(SensorKind::pose, pose.values)) return false;
    moves += last.allFinite() && pose.position() != last ? 1 : 0;
    last = pose.position();
  }
  return 4 * moves > poses.size();
}

struct RawObservation : Observation {
  std::size_t place = 0;       ///< The number of its line or message.
  const char* flaw = nullptr;  ///< Why it is no sample, where the values cannot show that.
  bool starts_log = false;     ///< Time jumped back before it. Set by `tidy`.

  /// With a flaw when `R` is a rotation not even to two decimals, and lost when it is all zeros.
  void set_pose(const Eigen::Vector3d& position, const Eigen::Matrix3d& R);
};

/// In recording order, unchecked.
class SampleSource {
 public:
  virtual ~SampleSource() = default;
  /// Appends `count` samples, or fewer at the end.
  virtual void read(std::size_t count, std::vector<RawObservation>& samples) = 0;
  [[nodiscard]] virtual double fraction_read() const = 0;
  /// "line" or "message".
  [[nodiscard]] virtual const char* place_name() const = 0;
};

/// A source, and what is known of how it was read.
struct RawInput {
  std::unique_ptr<SampleSource> source;
  SensorKind kind = SensorKind::pose;
  bool stamped = true;
  bool order_known = true;
  bool pinned = false;
  bool steps = false;
  Columns columns{};  ///< Of a table, as --columns counts them. Empty for any other source.
  bool north_east_down = false;
};

}  // namespace fastcal::io

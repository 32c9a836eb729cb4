#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "geometry/time.hpp"
#include "model/observation.hpp"
#include "state/archive.hpp"

namespace fastcal {

/// Along a track the quaternion keeps its sign, so poses can be interpolated as plain vectors.
struct Sample {
  Stamp stamp_ns = 0;
  Coordinates pose = Coordinates::Zero();
  double period = 0.0;  ///< The stream's usual interval about here, in seconds.
  Index piece = 0;      ///< Motion is only taken within one piece. A gap or a jump starts the next.
  /// Running totals of the variance that the source stated for its translations and its rotations.
  /// For positions alone, the first is the variance of this one.
  Eigen::Vector2d stated_variance = Eigen::Vector2d::Zero();

  void visit(Archive& archive);
};

/// Turning speed is the same for every point of a rigid body, so it needs no calibration. Travelling speed is nearly
/// so, and serves on a straight or for a sensor that has no orientation.
enum class Speed { turning, travelling };
inline constexpr Stamp kSpeedReach = 100'000'000;  ///< Speeds are averaged this far each way, against jitter.

/// The newest samples of one stream, indexed from the first ever added.
class Track {
 public:
  explicit Track(std::size_t capacity);
  /// One that keeps every sample. About `expected` will come.
  static Track unbounded(std::size_t expected);
  Track(Track&&) = default;  // A copy would lose the reserved memory.
  Track& operator=(Track&&) = default;

  [[nodiscard]] Index begin() const { return begin_; }
  [[nodiscard]] Index end() const { return end_; }
  [[nodiscard]] bool empty() const { return begin_ == end_; }
  const Sample& operator[](Index index) const { return samples_[static_cast<std::size_t>(index & mask_)]; }

  /// When the track is full, its oldest sample makes room.
  void push(const Sample& sample) {
    if (mask_ == kUnbounded) {
      samples_.push_back(sample);
      ++end_;
      return;
    }
    if (end_ - begin_ > mask_ && 2 * samples_.size() <= samples_.capacity()) widen();
    samples_[static_cast<std::size_t>(end_++ & mask_)] = sample;
    begin_ = std::max(begin_, end_ - mask_ - 1);
  }
  void drop_before(Index index) { begin_ = std::clamp(index, begin_, end_); }

  /// The first sample later than `stamp_ns`, or `end()`. The search walks from `hint`.
  [[nodiscard]] Index after(Stamp stamp_ns, Index hint) const {
    Index index = std::clamp(hint, begin_, end_);
    while (index < end_ && (*this)[index].stamp_ns <= stamp_ns) ++index;
    while (index > begin_ && (*this)[index - 1].stamp_ns > stamp_ns) --index;
    return index;
  }

  /// In rad/s or units a second, averaged about the stamp. Negative unless one piece holds both ends.
  [[nodiscard]] double speed(Speed kind, Stamp stamp_ns, Index& hint, Stamp reach_ns = kSpeedReach) const;

  // In the following, `next` is `after(stamp_ns)` and lies before `end()`.

  /// False when the stamp falls before the track or in a gap.
  [[nodiscard]] bool covers(Stamp stamp_ns, Index next) const;
  /// A cubic through four samples where they are evenly enough spaced, otherwise a line through two.
  [[nodiscard]] Coordinates smooth(Stamp stamp_ns, Index next) const;
  [[nodiscard]] Coordinates linear(Stamp stamp_ns, Index next) const;

  void visit(Archive& archive);

 private:
  static constexpr Index kUnbounded = INT64_MAX;  // The mask that never wraps.

  /// The ring uses only as much of its reserved memory as it needs, which keeps it in the cache.
  void widen();

  std::vector<Sample> samples_;
  Index mask_ = 0;
  Index begin_ = 0;
  Index end_ = 0;
};

/// A recording's cleaned samples: one track for each stretch in which time runs forward.
using Logs = std::vector<Track>;

}  // namespace fastcal

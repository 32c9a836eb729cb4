#pragma once

// Series of any length in bounded memory, with their extremes kept.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace fastcal::report {

/// The least, the greatest and the mean of some numbers; NaN while there are none.
class Range {
 public:
  Range() = default;
  /// Empty unless the value is finite.
  explicit Range(double value) {
    if (!std::isfinite(value)) return;
    low_ = high_ = sum_ = value;
    count_ = 1.0;
  }

  void merge(const Range& other) {
    low_ = std::fmin(low_, other.low_);
    high_ = std::fmax(high_, other.high_);
    sum_ += other.sum_;
    count_ += other.count_;
  }

  [[nodiscard]] double low() const { return low_; }
  [[nodiscard]] double high() const { return high_; }
  [[nodiscard]] double mean() const { return count_ > 0.0 ? sum_ / count_ : NAN; }

 private:
  double low_ = NAN;
  double high_ = NAN;
  double sum_ = 0.0;
  double count_ = 0.0;
};

/// The first and the last of some values along each of three axes. `Value::minus` gives their difference as a vector,
/// so rotations can be ranked before it is known from where they will be measured.
template <typename Value>
struct Extremes {
  struct Ends {
    Value low;
    Value high;
  };
  std::array<std::optional<Ends>, 3> axes;

  void merge(const Extremes& other) {
    for (int axis = 0; axis < 3; ++axis) {
      std::optional<Ends>& ours = axes[axis];
      const std::optional<Ends>& theirs = other.axes[axis];
      if (!ours) ours = theirs;
      if (!ours || !theirs) continue;
      if (theirs->low.minus(ours->low)[axis] < 0.0) ours->low = theirs->low;
      if (theirs->high.minus(ours->high)[axis] > 0.0) ours->high = theirs->high;
    }
  }
};

/// Summaries over equal spans of x. The spans double whenever there are too many, and `Summary::merge` joins them.
template <typename Summary>
class Buckets {
 public:
  struct Bucket {
    double begin;  ///< The x of its first sample.
    double end;    ///< The x of its last.
    Summary summary;
  };

  explicit Buckets(std::size_t capacity) : capacity_(capacity) {}

  /// `x` starts at zero or above, and never falls.
  void add(double x, const Summary& summary) {
    append({x, x, summary});
    thin(capacity_);
  }

  void thin(std::size_t most) {
    while (buckets_.size() > std::max<std::size_t>(most, 1)) {
      width_ *= 2.0;
      for (const Bucket& bucket : std::exchange(buckets_, {})) append(bucket);
    }
  }

  [[nodiscard]] const std::vector<Bucket>& all() const { return buckets_; }

 private:
  void append(const Bucket& bucket) {
    if (buckets_.empty() || std::floor(bucket.begin / width_) != std::floor(buckets_.back().begin / width_)) {
      return buckets_.push_back(bucket);
    }
    buckets_.back().end = bucket.end;
    buckets_.back().summary.merge(bucket.summary);
  }

  std::size_t capacity_;
  double width_ = 1.0 / 1024.0;  // A power of two, so that each new span is exactly two old ones.
  std::vector<Bucket> buckets_;
};

}  // namespace fastcal::report

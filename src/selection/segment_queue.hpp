#pragma once

#include <optional>
#include <vector>

#include "fastcal/options.hpp"
#include "motion/track.hpp"

namespace fastcal {

/// A window of keyframes.
struct Segment {
  Index end = 0;  ///< One past its last row.
  double entropy = 0.0;
  double born = 0.0;  ///< On the clock that ages it.
};

/// The bounded queue of informative segments, and the rule for entering it. It keeps the scores; its owner keeps the
/// motions, by slot.
class SegmentQueue {
 public:
  struct Entry {
    Segment segment;
    std::size_t slot = 0;
    bool swapped = false;  ///< It replaced the worst segment of a full queue.
  };

  explicit SegmentQueue(const Options& options);

  /// Takes the newest window. What is admitted, if anything, is that window or the one before it.
  std::optional<Entry> offer(const Segment& window);
  void remove(std::size_t slot) { slots_[slot].reset(); }
  /// The next window does not follow on from the last.
  void forget_candidates() { previous_ = falling_ = std::nullopt; }
  void clear() { std::fill(slots_.begin(), slots_.end(), std::nullopt); }

  [[nodiscard]] const std::vector<std::optional<Segment>>& slots() const { return slots_; }
  void visit(Archive& archive);

 private:
  std::optional<Entry> admit(const Segment& segment, double margin);

  const Options* options_;
  std::vector<std::optional<Segment>> slots_;
  std::optional<Segment> falling_;  ///< The previous window, if it was no worse than the one before it.
  std::optional<Segment> previous_;
  Index admitted_until_ = 0;
};

}  // namespace fastcal

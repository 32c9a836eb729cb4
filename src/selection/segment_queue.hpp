#pragma once

#include <optional>
#include <vector>

#include "fastcal/options.hpp"
#include "geometry/time.hpp"
#include "state/archive.hpp"

namespace fastcal {

/// A window of keyframes.
struct Segment {
  Index end = 0;  ///< One past its last row.
  double entropy = 0.0;
  double born = 0.0;  ///< On the clock that ages it.
};

/// The paper's bounded queue of informative segments, and the rule for entering it. It keeps only their scores.
class SegmentQueue {
 public:
  struct Entry {
    Segment segment;
    std::size_t slot = 0;
    bool swapped = false;  ///< It replaced the worst segment of a full queue.
  };

  /// `options` must outlive the queue.
  explicit SegmentQueue(const Options& options);

  /// Takes the newest window. What is admitted, if anything, is that window or the one before it.
  /// A segment's rank worsens over its first `lifetime`, so that an equal one replaces it but a dull one never does.
  std::optional<Entry> offer(const Segment& window, double lifetime = HUGE_VAL);
  /// Admits the window at once if it is under the entropy limit and better than the worst segment or a free slot.
  std::optional<Entry> admit(const Segment& window, double margin = 0.0, double lifetime = HUGE_VAL);
  /// The next window does not follow on from the last.
  void forget_candidates() { previous_ = falling_ = std::nullopt; }

  [[nodiscard]] bool has_room() const;
  /// The rows up to here lie in an admitted window, or before one.
  [[nodiscard]] Index admitted_until() const { return admitted_until_; }
  [[nodiscard]] const std::vector<std::optional<Segment>>& slots() const { return slots_; }
  std::optional<Segment>& slot(std::size_t index) { return slots_[index]; }

  /// The window ends of the segments and the candidates, of which the newest is at row `end`.
  void visit_buffers(Archive& archive, Index end);

 private:
  const Options* options_;
  std::vector<std::optional<Segment>> slots_;
  std::optional<Segment> falling_;  ///< The previous window, if it was no worse than the one before it.
  std::optional<Segment> previous_;
  Index admitted_until_ = 0;
};

}  // namespace fastcal

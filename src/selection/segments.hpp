#pragma once

#include "estimation/fit.hpp"
#include "selection/segment_queue.hpp"
#include "selection/window.hpp"

namespace fastcal {

/// Where a kind of measurement keeps the rows of the queue's segments.
class SegmentStore {
 public:
  virtual ~SegmentStore() = default;
  /// Copies recent rows to `destination` onwards.
  virtual void keep(Rows recent, Index destination) = 0;
  /// These kept rows no longer count.
  virtual void drop(Rows kept) = 0;
  virtual Residuals& kept() = 0;
  /// How many rows it keeps before each segment's own, for them to reach back to.
  [[nodiscard]] virtual Index lead() const { return 0; }
};

/// The queue's segments as raw measurements. Unlike summed normal equations, they can be linearised at other
/// parameters, however far off, long after the recent rows have moved on.
class Segments final : public EarlierResiduals {
 public:
  /// Both must outlive it.
  Segments(const Problem& problem, SegmentStore& store);

  SegmentQueue& queue() { return queue_; }
  [[nodiscard]] const SegmentQueue& queue() const { return queue_; }
  /// Stores what the queue admitted, with the parameters that hold at its time.
  void store(const SegmentQueue::Entry& entry, const Parameters& parameters);
  /// These parameters hold for the segments that end after row `after`.
  void correct(Index after, const Parameters& parameters);
  template <typename Predicate>
  void remove_if(const Predicate& predicate) {
    for (std::size_t slot = 0; slot < parameters_.size(); ++slot) {
      std::optional<Segment>& segment = queue_.slot(slot);
      if (!segment || !predicate(*segment)) continue;
      store_.drop(rows_of(slot));
      segment.reset();
    }
  }

  // Each segment has its own clock offset, scale and other transients, so they say nothing about the present ones.
  [[nodiscard]] NormalEquations linearise(Index before, const Parameters& parameters) const override;
  [[nodiscard]] Agreement agreement(Index before, const Parameters& parameters) const override;
  /// Of all of them together; NaN while there are none.
  [[nodiscard]] double entropy() const;

  /// Without their rows, which are the store's, or their place among the recent rows.
  void visit(Archive& archive, const SavedLayout& saved);

 private:
  [[nodiscard]] Rows rows_of(std::size_t slot) const;
  /// Calls `use(rows, parameters)` for each segment that ends by `before`.
  template <typename Use>
  void for_each(Index before, const Parameters& parameters, const Use& use) const;

  const Problem& problem_;
  SegmentStore& store_;
  SegmentQueue queue_;
  std::vector<Parameters> parameters_;  ///< By slot.
};

}  // namespace fastcal

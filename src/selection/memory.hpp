#pragma once

#include "estimation/fit.hpp"
#include "selection/segment_queue.hpp"
#include "selection/window.hpp"

namespace fastcal {

/// The present parameters and noise: what turns motions into evidence.
struct Model {
  Parameters parameters;
  Noise noise;
};

/// All the evidence about one sensor, at fixed cost. The most informative segments stay in the queue as motions, and
/// are weighed again at each queue solve. Every other motion, and each segment that leaves the queue, settles into one
/// small matrix.
class Memory {
 public:
  Memory(const Options& options, int levels);

  /// Scores the window that ends at the newest row of `recent` and offers it to the queue. Returns what was admitted.
  std::optional<SegmentQueue::Entry> add_keyframe(const MotionTable& recent, const Model& model, double metre);
  /// Settles the rows that can no longer enter the queue, and what has been there too long.
  void settle(const MotionTable& recent, const Model& model, double memory_s);
  /// Takes note of the newest rows' evidence, which measures the scatter and displaces old evidence.
  void renew(const Evidence& fresh, Rows rows, double memory_s, const Problem& problem);

  /// True when the queue has changed since it was last weighed.
  [[nodiscard]] bool queue_changed() const { return queue_changed_; }
  void weigh_queue(const Model& model);
  /// The queue alone, solved to convergence.
  [[nodiscard]] Fit fit_queue(const Problem& problem, const Model& model) const;
  [[nodiscard]] Evidence evidence() const;
  [[nodiscard]] const Scatter& scatter() const { return scatter_; }

  /// The parameters took a step.
  void follow(const Vector8& step);
  /// The sensor's clock offset and scale themselves moved, and the parameters with them.
  void restate(double offset, double factor);
  /// Replaces everything by evidence that covers `recent` up to its end.
  void replace(const MotionTable& recent, const Evidence& evidence, const Scatter& scatter);
  /// Leaves out the rows so far that are not yet part of the evidence.
  void skip(const MotionTable& recent);

  /// NaN while the window is not full, or the queue is empty.
  [[nodiscard]] double window_entropy() const;
  [[nodiscard]] double queue_entropy(double metre) const;

  void visit(Archive& archive);

 private:
  [[nodiscard]] Rows rows_of(std::size_t slot) const;
  [[nodiscard]] Evidence weigh(const MotionTable& table, Rows rows, const Model& model) const;
  void settle_segment(std::size_t slot, const Model& model);

  const Options* options_;
  RollingWindow window_;
  SegmentQueue queue_;
  MotionTable queued_;
  bool queue_changed_ = false;
  Evidence queue_evidence_;
  Evidence settled_;
  Index settled_until_ = 0;
  /// The evidence of the last two windows. If the older one settles whole, it need not be weighed again.
  std::array<Evidence, 2> fresh_;
  std::array<Rows, 2> fresh_rows_;
  Scatter scatter_;
  double clock_ = 0.0;  ///< Seconds of motion; with the paper's ageing, the time of day.

  // The present block of windows, the unit of both scatter and ageing.
  Evidence block_;
  Matrix8 supply_ = Matrix8::Zero();  ///< The information in a recent block, on average.
  Index block_windows_ = 0;
  double block_began_ = 0.0;
};

}  // namespace fastcal

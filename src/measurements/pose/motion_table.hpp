#pragma once

#include <array>
#include <vector>

#include "estimation/residuals.hpp"
#include "geometry/ring.hpp"
#include "measurements/common/noise.hpp"
#include "measurements/pose/motion.hpp"
#include "measurements/pose/motion_columns.hpp"

namespace fastcal {

inline constexpr Index kLeastOverlap = 2;  ///< Where there are motions to spare.

/// The motions that end at each of the newest keyframes, stored column by column for the vector kernel.
/// Rows are indexed from the first ever added.
class MotionTable {
 public:
  /// At a level whose span exceeds `max_overlap`, a power of two, only enough motions are kept to overlap that many
  /// times.
  MotionTable(Index capacity, int levels, Index max_overlap = span_of(kMaxLevels));

  [[nodiscard]] int levels() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] Index begin() const { return std::max<Index>(0, end_ - capacity_); }
  [[nodiscard]] Index end() const { return end_; }
  [[nodiscard]] double time(Index row) const { return times_[levels_[0].ring(row)]; }

  /// The level whose motions stand clear of jitter, and are still plentiful in this many rows.
  [[nodiscard]] int clearest(Index rows) const { return clearest_level(std::min(kShortLevels, levels() - 1), rows); }

  /// Adds a row: the motions from earlier keyframes of this piece to this one. The step across a break is kept
  /// too, with no weight, since a knock shows in it.
  void append(const Keyframe& keyframe);
  /// Removes every motion, present or future, that starts before `row` and ends at or after it.
  void cut(Index row);
  /// Copies rows of a table with the same levels and no thinning to `destination` onwards.
  void copy(const MotionTable& source, Rows rows, Index destination);
  void erase(Rows rows);
  /// Restates the motions for a sensor whose clock offset has grown by `offset` and whose scale by a `factor`.
  void restate(Rows rows, double offset, double factor);

  /// The motions of one level lie in numbered slots; these are the ones that `rows` selects.
  [[nodiscard]] Rows slots(int level, Rows rows) const;
  [[nodiscard]] Motion motion(int level, Index slot) const {
    const Level& stored = levels_[static_cast<std::size_t>(level)];
    return load_motion(stored.at(slot), stored.pitch);
  }

  /// Calls `visit(motion)` for those of one level in `rows`, or for up to `most` of them, evenly spread.
  /// Returns how many slots it looked in.
  template <typename Visit>
  Index for_each(int level, Rows rows, Index most, const Visit& visit) const {
    const Rows all = slots(level, rows);
    Index tried = 0;
    for (Index slot = all.begin; slot < all.end; slot += all.size() / most + 1, ++tried) {
      if (const Motion one = motion(level, slot); one.weight > 0.0) visit(one);
    }
    return tried;
  }

  using Runs = std::array<MotionRun, std::size_t{2} * kMaxLevels>;
  /// Fills `runs` and returns how many there are.
  std::size_t runs(Rows rows, Runs& runs) const;

  /// The motions alone, of a table with no thinning that has not yet wrapped around.
  void visit_motions(Archive& archive);
  void visit(Archive& archive);

 private:
  struct Level {
    Index stride;
    RingIndex ring;
    std::size_t pitch;
    std::vector<double> numbers;
    double* at(Index slot) { return &numbers[ring(slot)]; }
    [[nodiscard]] const double* at(Index slot) const { return &numbers[ring(slot)]; }
    /// How many slots lie side by side from this one on.
    [[nodiscard]] Index unwrapped(Index slot) const { return ring.size() - static_cast<Index>(ring(slot)); }
  };

  Index capacity_;
  Index end_ = 0;
  Index piece_begin_ = 0;
  std::vector<Level> levels_;
  std::vector<double> times_;
  std::vector<Keyframe> keyframes_;  ///< As many as the longest span reaches back.
};

}  // namespace fastcal
